import { once } from 'node:events';
import { createConnection } from 'node:net';
import { describe, expect, test } from 'vitest';
import { makeCertificates } from './testing/certificates.ts';
import { dial, readAll, serve } from './testing/peers.ts';

const { ca, server } = await makeCertificates();

async function rawClient(address) {
  const socket = createConnection(address).on('error', () => {});
  const closed = new Promise((resolve) => socket.resume().on('close', resolve));
  await once(socket, 'connect');
  return { socket, closed };
}

describe.each(['tcp', 'tls', 'ws', 'wss'])('%s', (transport) => {
  test('close ends its connections, even those in a handshake, and frees the port', async () => {
    const listener = await serve(transport, { tls: server });
    const silent = await rawClient(listener.local);
    const connection = await dial(transport, listener.local, { tls: { ca } });
    await expect
      .poll(() => listener.accepted.map(({ remote }) => remote), { timeout: 30_000 })
      .toContainEqual(connection.local);
    await listener.close();
    await silent.closed;
    expect((await readAll(connection)).error).toBeUndefined();
    expect((await serve(transport, { tls: server }, listener.local)).local).toEqual(listener.local);
  });

  test('outlives peers that reset or send rubbish', async () => {
    const listener = await serve(transport, { tls: server });
    (await rawClient(listener.local)).socket.resetAndDestroy();
    const rude = await rawClient(listener.local);
    rude.socket.end('\x00\x01 not a handshake\r\n\r\n');
    await rude.closed;
    expect((await dial(transport, listener.local, { tls: { ca } })).open).toBe(true);
  });

  test('names a port that is in use', async () => {
    const { local } = await serve('tcp');
    await expect(serve(transport, { tls: server }, local)).rejects.toMatchObject({
      code: 'EADDRINUSE',
      message: `Cannot listen for ${transport.toUpperCase()} on 127.0.0.1:${local.port}: the local port is already in use.`,
    });
  });
});

test('an empty host is refused, not taken for a wildcard', async () => {
  await expect(serve('tcp', {}, { host: '', port: 0 })).rejects.toThrow('The local host "" is not an IP address');
});
