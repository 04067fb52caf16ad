import { createHash } from 'node:crypto';
import { once } from 'node:events';
import http from 'node:http';
import net from 'node:net';
import { expect, test } from 'vitest';
import { deferred, dial, readAll, serve, start } from './testing/peers.ts';
import { MAX_MESSAGE_BYTES } from './websocket.ts';

const SIP = { subprotocol: 'sip' };

/** A server that speaks RFC 6455 byte by byte. `frames` follow its 101 in the same segment. */
async function rawServer(frames = [], protocolRow = 'Sec-WebSocket-Protocol: sip\r\n') {
  const upgraded = deferred();
  const server = http.createServer().on('upgrade', (request, socket) => {
    const key = `${request.headers['sec-websocket-key']}258EAFA5-E914-47DA-95CA-C5AB0DC85B11`;
    const head =
      'HTTP/1.1 101 Switching Protocols\r\nUpgrade: websocket\r\nConnection: Upgrade\r\n' +
      `Sec-WebSocket-Accept: ${createHash('sha1').update(key).digest('base64')}\r\n${protocolRow}\r\n`;
    socket.on('end', () => socket.end()).write(Buffer.concat([Buffer.from(head), Buffer.from(frames)]));
    upgraded.resolve({ request, socket });
  });
  return { address: await start(server), upgraded: upgraded.promise };
}

test('the handshake carries the path, the host name and the subprotocol', async () => {
  const { address, upgraded } = await rawServer();
  await dial('ws', address, { ...SIP, name: 'pbx.test', path: 'ws?line=1' });
  const { request, socket } = await upgraded;
  socket.destroy();
  expect(request.url).toBe('/ws?line=1');
  expect(request.headers).toMatchObject({ host: `pbx.test:${address.port}`, 'sec-websocket-protocol': 'sip' });
});

test.each([
  ['UTF-8 goes in a text frame', Buffer.from('Grüße'), 0x81],
  ['anything else goes in a binary frame', Buffer.from([0x41, 0xff]), 0x82],
])('%s (RFC 7118 §4.2)', async (_rule, bytes, firstByte) => {
  const { address, upgraded } = await rawServer();
  await (await dial('ws', address, SIP)).send(bytes);
  const { socket } = await upgraded;
  expect((await once(socket, 'data'))[0][0]).toBe(firstByte);
  socket.destroy();
});

test('each message is one chunk, whether text, binary, in fragments or right behind the handshake', async () => {
  const { address } = await rawServer([0x81, 1, 0x61, 0x82, 1, 0xff, 0x01, 1, 0x62, 0x80, 1, 0x63, 0x88, 0]);
  const { chunks, error } = await readAll(await dial('ws', address, SIP));
  expect(chunks).toEqual([Buffer.from('a'), Buffer.from([0xff]), Buffer.from('bc')]);
  expect(error).toBeUndefined();
});

test('a ping is answered with a pong', async () => {
  const { address, upgraded } = await rawServer([0x89, 0]);
  await dial('ws', address, SIP);
  const { socket } = await upgraded;
  expect((await once(socket, 'data'))[0][0]).toBe(0x8a);
  socket.destroy();
});

test.each([
  ['a text frame that is not UTF-8', [0x81, 1, 0xff]],
  ['a WebSocket message over the size limit', [0x82, 127, 0, 0, 0, 0, 0, MAX_MESSAGE_BYTES >> 16, 0, 1]],
  ['closed with status 1011 (no\\x1b)', [0x88, 5, 0x03, 0xf3, 0x6e, 0x6f, 0x1b]],
])('the connection ends with an error that says: %s', async (message, frames) => {
  const { address, upgraded } = await rawServer(frames);
  const connection = await dial('ws', address, SIP);
  (await upgraded).socket.resume();
  expect((await readAll(connection)).error.message).toContain(message);
});

test.each(['', 'Sec-WebSocket-Protocol: chat\r\n'])('a server must agree to the subprotocol (%j)', async (row) => {
  const { address } = await rawServer([], row);
  await expect(dial('ws', address, SIP)).rejects.toThrow('did not agree to the WebSocket subprotocol "sip"');
});

test('a listener refuses a client without its subprotocol, and plain HTTP', async () => {
  const listener = await serve('ws', SIP);
  await expect(dial('ws', listener.local, { subprotocol: 'chat' })).rejects.toThrow('for / with HTTP 400');
  await expect(dial('ws', listener.local)).rejects.toThrow('for / with HTTP 400');
  const [response] = await once(http.get({ ...listener.local, agent: false }), 'response');
  expect(response.resume().statusCode).toBe(426);
  expect(listener.accepted).toEqual([]);
});

test('a port that does not speak HTTP is named', async () => {
  const address = await start(
    net.createServer((socket) => socket.on('data', () => socket.write('SIP/2.0 400 No\r\n\r\n'))),
  );
  await expect(dial('ws', address, SIP)).rejects.toThrow('did not answer the WebSocket handshake in HTTP');
});
