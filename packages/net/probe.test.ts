import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { expect, onTestFinished, test } from 'vitest';
import { localAddressFor, udpPortIsClosed } from './probe.ts';

const FOREVER = 3_600_000;

async function peer(host = '127.0.0.1') {
  const socket = createSocket(host === '::1' ? 'udp6' : 'udp4');
  onTestFinished(() => void socket.close());
  await once(socket.bind(0, host), 'listening');
  return { socket, address: { host, port: socket.address().port } };
}

test.each([
  ['127.0.0.1', '127.0.0.1'],
  ['127.0.0.2', '127.0.0.1'],
  ['[::1]', '::1'],
  ['pbx.localhost', '127.0.0.1'],
])('%s is reached from %s', async (remote, local) => {
  expect(await localAddressFor(remote)).toBe(local);
});

test.each(['127.0.0.1', '::1'])('a closed port on %s is known without waiting', async (host) => {
  // A socket that is connected elsewhere keeps the port from others, and refuses like a closed one.
  const { socket, address } = await peer(host);
  socket.connect(address.port, host);
  await once(socket, 'connect');
  expect(await udpPortIsClosed(address, host, FOREVER)).toBe(true);
});

test('a silent port is not closed, and gets one keep-alive', async () => {
  const { socket, address } = await peer();
  const message = once(socket, 'message');
  expect(await udpPortIsClosed(address, '127.0.0.1', 20)).toBe(false);
  expect(String((await message)[0])).toBe('\r\n\r\n');
});

test('a port that answers is known to be open without waiting', async () => {
  const { socket, address } = await peer();
  socket.on('message', (_bytes, from) => socket.send('\r\n', from.port, from.address));
  expect(await udpPortIsClosed(address, '127.0.0.1', FOREVER)).toBe(false);
});

test('a local address of the wrong family is named', async () => {
  const { address } = await peer();
  await expect(udpPortIsClosed(address, '::1', 20)).rejects.toThrow('::1 is IPv6, so it cannot reach the IPv4 address');
});
