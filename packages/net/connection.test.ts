import { once } from 'node:events';
import { createServer } from 'node:net';
import { describe, expect, test } from 'vitest';
import { MAX_UNSENT_BYTES } from './connection.ts';
import { makeCertificates } from './testing/certificates.ts';
import { dial, readAll, serve, start } from './testing/peers.ts';

const { ca, server } = await makeCertificates();

describe.each(['tcp', 'tls', 'ws', 'wss'])('%s', (transport) => {
  async function pair(host = '127.0.0.1') {
    const listener = await serve(transport, { tls: server, subprotocol: 'sip' }, { host, port: 0 });
    const caller = await dial(transport, listener.local, { tls: { ca }, subprotocol: 'sip' });
    return { listener, caller, callee: await listener.first };
  }

  test.each(['127.0.0.1', '::1'])('carries bytes both ways over %s, and closes without an error', async (host) => {
    const { listener, caller, callee } = await pair(host);
    expect(caller).toMatchObject({ transport, open: true, framed: transport.startsWith('ws'), remote: listener.local });
    expect(callee).toMatchObject({ transport, local: listener.local, remote: caller.local });
    callee.receive(
      (chunk) => void callee.send(Buffer.from(`re: ${chunk}`)).then(() => callee.close()),
      () => {},
    );
    await caller.send(new TextEncoder().encode('hello'));
    expect(await readAll(caller)).toMatchObject({ text: 're: hello', error: undefined });
    expect(caller.open).toBe(false);
  });

  test('keeps the data and the close that came before receive', async () => {
    const { caller, callee } = await pair();
    await Promise.all([callee.send(Buffer.from('one ')), callee.send(Buffer.from('two')), callee.close()]);
    await caller.close();
    expect(await readAll(caller)).toMatchObject({ text: 'one two', error: undefined });
  });

  test('loses nothing when reading has paused for want of a receiver', async () => {
    const { caller, callee } = await pair();
    const blocks = Array.from({ length: 6 }, (_, index) => Buffer.alloc(500_000, index));
    const sent = Promise.all(blocks.map((block) => caller.send(block))).then(() => caller.close());
    // A second connection's handshake gives the first one time to fill its queue.
    await pair();
    const { chunks } = await readAll(callee);
    await sent;
    expect(Buffer.concat(chunks).equals(Buffer.concat(blocks))).toBe(true);
  });

  test('bounds what waits for a peer that does not read, and still closes', async () => {
    const { caller } = await pair();
    const block = Buffer.alloc(1_000_000);
    const sends = Array.from({ length: 100 }, () => caller.send(block).catch((error) => error));
    expect(await sends.at(-1)).toMatchObject({
      code: 'ENOBUFS',
      message: expect.stringContaining(`more than ${MAX_UNSENT_BYTES} bytes would wait for the peer`),
    });
    await caller.close();
    await Promise.all(sends);
    expect(caller.open).toBe(false);
  });

  test('refuses a send after close, naming the peer', async () => {
    const { listener, caller } = await pair();
    await caller.close();
    await expect(caller.send(Buffer.from('late'))).rejects.toMatchObject({
      code: 'EPIPE',
      message: `Cannot send over ${transport.toUpperCase()} to 127.0.0.1:${listener.local.port}: the connection is closed.`,
    });
  });
});

test('close ends though the peer keeps its side open', async () => {
  const connection = await dial('tcp', await start(createServer({ allowHalfOpen: true })));
  await connection.close();
  expect((await readAll(connection)).error).toBeUndefined();
});

test('a send that close cuts short is rejected', async () => {
  const connection = await dial('tcp', await start(createServer({ pauseOnConnect: true })));
  const block = Buffer.alloc(MAX_UNSENT_BYTES);
  let last;
  // The system's buffers take some blocks whole.
  for (;;) {
    const outcome = connection.send(block).catch((error) => error);
    const waiting = await Promise.race([outcome, new Promise((resolve) => setImmediate(resolve, 'waiting'))]);
    last = outcome;
    if (waiting) break;
  }
  await connection.close();
  expect(await last).toMatchObject({ message: expect.stringContaining('the connection is closed') });
});

test('a reset is reported with the peer and its code, even before receive', async () => {
  const peer = createServer();
  const accepted = once(peer, 'connection');
  const address = await start(peer);
  const connection = await dial('tcp', address);
  (await accepted)[0].resetAndDestroy();
  await expect.poll(() => connection.open, { timeout: 30_000 }).toBe(false);
  expect((await readAll(connection)).error).toMatchObject({
    code: 'ECONNRESET',
    message: `Lost the connection over TCP to 127.0.0.1:${address.port}: the peer reset the connection.`,
  });
});
