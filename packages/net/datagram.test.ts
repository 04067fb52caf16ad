import dns from 'node:dns';
import { expect, onTestFinished, test, vi } from 'vitest';
import { bindDatagramNow } from './datagram.ts';
import { ANY_PORT, deferred } from './testing/peers.ts';

async function bound(local = ANY_PORT, expected = 1) {
  const all = deferred();
  const arrived = [];
  const onDatagram = (bytes, remote) => {
    if (arrived.push({ text: bytes.toString(), remote }) === expected) all.resolve(arrived);
  };
  const socket = bindDatagramNow(local, onDatagram, 4 * 1024 * 1024);
  onTestFinished(() => socket.close());
  return { socket, arrived: all.promise };
}

test.each(['127.0.0.1', '::1'])('a datagram over %s arrives with its sender, and needs no lookup', async (host) => {
  const lookup = vi.spyOn(dns, 'lookup');
  onTestFinished(() => lookup.mockRestore());
  const [alice, bob] = [await bound({ host, port: 0 }), await bound({ host, port: 0 })];
  await alice.socket.send(new TextEncoder().encode('hello'), bob.socket.local);
  expect(await bob.arrived).toEqual([{ text: 'hello', remote: { host, port: alice.socket.local.port } }]);
  expect(lookup).not.toHaveBeenCalled();
});

test('close lets queued datagrams leave, and then refuses more', async () => {
  const [alice, bob] = [await bound(), await bound(ANY_PORT, 50)];
  const texts = Array.from({ length: 50 }, (_, index) => String(index));
  const sends = texts.map((text) => alice.socket.send(Buffer.from(text), bob.socket.local));
  await Promise.all([alice.socket.close(), alice.socket.close(), ...sends]);
  expect((await bob.arrived).map(({ text }) => text)).toEqual(texts);
  await expect(alice.socket.send(Buffer.from('late'), bob.socket.local)).rejects.toThrow('the socket is closed');
});

test('a port in use is named', async () => {
  const { local } = (await bound()).socket;
  await expect(bound(local)).rejects.toMatchObject({
    code: 'EADDRINUSE',
    message: `Cannot bind UDP 127.0.0.1:${local.port}: the local port is already in use.`,
  });
});

test.each([
  [{ host: '', port: 0 }, 'The local host "" is not an IP address'],
  [{ host: 'localhost', port: 0 }, 'The local host "localhost" is not an IP address'],
  [{ host: '127.0.0.1', port: 70_000 }, 'The local port 70000 is out of range: 0 to 65535'],
])('binding %j is refused, not taken for a wildcard', async (local, message) => {
  await expect(bound(local)).rejects.toThrow(message);
});

test.each([
  [{}, 70_000, 'the message is too large for one datagram'],
  [{ host: '::1' }, 1, 'The local address 127.0.0.1 is IPv4, so it cannot reach the IPv6 address ::1'],
  [{ host: 'localhost' }, 1, 'The remote host "localhost" is not an IP address'],
  [{ host: '' }, 1, 'The remote host "" is not an IP address'],
  [{ port: 0 }, 1, 'The remote port 0 is out of range: 1 to 65535'],
])('a send to %j of %i bytes fails with the cause, and the socket lives on', async (change, size, message) => {
  const { socket, arrived } = await bound();
  await expect(socket.send(Buffer.alloc(size), { ...socket.local, ...change })).rejects.toThrow(message);
  await socket.send(Buffer.from('next'), socket.local);
  expect(await arrived).toMatchObject([{ text: 'next' }]);
});

test.each([
  [{}, 70_000, 'the message is too large for one datagram'],
  [{ port: 0 }, 1, 'The remote port 0 is out of range'],
])('a post to %j of %i bytes reports its refusal later, and the next reports none', async (change, size, message) => {
  const { socket, arrived } = await bound();
  const failures = [];
  socket.post(Buffer.alloc(size), { ...socket.local, ...change }, (error) => failures.push(error.message));
  socket.post(Buffer.from('next'), socket.local, (error) => failures.push(error.message));
  expect(failures).toEqual([]);
  expect(await arrived).toMatchObject([{ text: 'next' }]);
  expect(failures).toEqual([expect.stringContaining(message)]);
});

test.runIf(process.platform === 'linux').each(['127.0.0.1', '::1'])(
  'datagrams that find no room at %s are counted for that socket alone',
  async (host) => {
    const [alice, bob] = [await bound({ host, port: 0 }), await bound({ host, port: 0 })];
    expect(bob.socket.dropped()).toBe(0);
    const bytes = Buffer.alloc(60_000);
    for (let sent = 0; sent < 300; sent += 1) alice.socket.post(bytes, bob.socket.local, expect.unreachable);
    expect(bob.socket.dropped()).toBeGreaterThan(0);
    expect(alice.socket.dropped()).toBe(0);
    await bob.socket.close();
    expect((await bound(bob.socket.local)).socket.dropped()).toBe(0);
  },
);
