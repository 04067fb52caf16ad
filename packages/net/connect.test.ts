import { once } from 'node:events';
import { createServer } from 'node:net';
import { expect, onTestFinished, test, vi } from 'vitest';
import { bindDatagram } from './datagram.ts';
import { ANY_PORT, closedPort, dial, readAll, serve, start } from './testing/peers.ts';

test.each(['tcp', 'tls', 'ws', 'wss'])('a refused %s connection names the address', async (transport) => {
  const address = await closedPort();
  await expect(dial(transport, address)).rejects.toMatchObject({
    code: 'ECONNREFUSED',
    message:
      `Cannot connect over ${transport.toUpperCase()} to 127.0.0.1:${address.port}: ` +
      'the connection was refused, so nothing listens on that port.',
  });
});

test.each([
  ['tls', 'the TLS handshake'],
  ['ws', 'the WebSocket handshake'],
])('a silent %s peer times out in %s, and the socket is closed', async (transport, stage) => {
  const peer = createServer((socket) => socket.resume());
  const accepted = once(peer, 'connection');
  const address = await start(peer);
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  onTestFinished(() => void vi.useRealTimers());
  const failure = dial(transport, address, { timeout: 2000 }).catch((error) => error);
  const [socket] = await accepted;
  await once(socket, 'data');
  const closed = new Promise((resolve) => socket.on('close', resolve));
  vi.advanceTimersByTime(2000);
  expect(await failure).toMatchObject({
    code: 'ETIMEDOUT',
    message: expect.stringContaining(`${address.port}: timed out after 2 s waiting for ${stage}.`),
  });
  await closed;
});

test.each(['tls', 'ws'])('a peer that hangs up in the %s handshake fails the attempt at once', async (transport) => {
  const address = await start(createServer((socket) => socket.destroy()));
  await expect(dial(transport, address, { timeout: 3_600_000 })).rejects.toMatchObject({
    code: expect.stringMatching(/ECONNRESET|EPIPE/),
  });
});

test('a signal stops an attempt with its own reason', async () => {
  const controller = new AbortController();
  const reason = new Error('stopped');
  const address = await start(createServer(() => controller.abort(reason)));
  await expect(dial('tls', address, { signal: controller.signal })).rejects.toBe(reason);
  await expect(dial('tcp', address, { signal: controller.signal })).rejects.toBe(reason);
});

test('a signal leaves a finished connection alone', async () => {
  const controller = new AbortController();
  const listener = await serve('tcp');
  const connection = await dial('tcp', listener.local, { signal: controller.signal });
  controller.abort();
  await Promise.all([connection.send(Buffer.from('alive')), connection.close()]);
  expect((await readAll(await listener.first)).text).toBe('alive');
});

test.runIf(process.platform === 'linux')(
  'one port serves UDP, an outgoing connection and then a listener',
  async () => {
    const device = await serve('tcp');
    const { datagram, outgoing } = await bindAndConnect(device.local);
    const listener = await serve('tcp', {}, datagram.local);
    const incoming = await dial('tcp', datagram.local);

    expect((await device.first).remote).toEqual(datagram.local);
    await Promise.all([
      outgoing.send(Buffer.from('out')),
      outgoing.close(),
      incoming.send(Buffer.from('in')),
      incoming.close(),
    ]);
    expect((await readAll(await device.first)).text).toBe('out');
    expect((await readAll(await listener.first)).text).toBe('in');
    await expect(dial('tcp', device.local, { local: datagram.local })).rejects.toMatchObject({
      code: 'EADDRINUSE',
      message: expect.stringContaining(`from 127.0.0.1:${datagram.local.port} to`),
    });
  },
);

/** A port that is free for UDP may be taken for TCP, so it is chosen by TCP. */
async function bindAndConnect(remote) {
  for (;;) {
    const spare = await serve('tcp');
    await spare.close();
    const datagram = await bindDatagram(spare.local, () => {}).catch(() => undefined);
    if (!datagram) continue;
    onTestFinished(() => datagram.close());
    return { datagram, outgoing: await dial('tcp', remote, { local: datagram.local }) };
  }
}

test.runIf(process.platform === 'linux')('a socket that reaches only itself counts as refused', async () => {
  const spare = await serve('tcp');
  await spare.close();
  await expect(dial('tcp', spare.local, { local: spare.local })).rejects.toMatchObject({
    code: 'ECONNREFUSED',
    message: expect.stringContaining('that is our own port'),
  });
});

test('a name or an address of the other family is refused before anything is sent', async () => {
  const { local } = await serve('tcp', {}, { host: '::1', port: 0 });
  await expect(dial('tcp', { ...local, host: 'localhost' })).rejects.toThrow('"localhost" is not an IP address');
  await expect(dial('tcp', local, { local: ANY_PORT })).rejects.toThrow('127.0.0.1 is IPv4, so it cannot reach');
});
