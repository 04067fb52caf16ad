import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { connect } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { PreconditionError, UsageError } from '#core';
import { startLeaseServer, takeSeat } from '../index.ts';

async function start(options) {
  const server = await startLeaseServer(options);
  onTestFinished(() => server.close());
  const address = JSON.parse(JSON.stringify(server.address));
  return { server, address, sit: (signal = new AbortController().signal) => takeSeat(address, signal) };
}

test('many tests queue for few accounts, and none shares one', async () => {
  const { sit } = await start({ accounts: 9 });
  const inUse = new Set();
  const run = async (count) => {
    const seat = await sit();
    const indexes = await seat.lease(count);
    expect(indexes.filter((index) => inUse.has(index))).toEqual([]);
    for (const index of indexes) inUse.add(index);
    // A round trip, in which the other tests get their turn.
    await seat.lease(0);
    for (const index of indexes) inUse.delete(index);
    await seat.close();
    return indexes.length;
  };
  const counts = Array.from({ length: 40 }, (_, index) => 1 + (index % 7));
  expect(await Promise.all(counts.map(run))).toEqual(counts);
});

test('a named account is granted when it is released', async () => {
  const { sit } = await start({ accounts: 8 });
  const [holder, waiter] = [await sit(), await sit()];
  const events = [];
  await holder.leaseExact(5);
  const granted = waiter.leaseExact(5).then(() => events.push('granted'));
  await waiter.lease(0);
  events.push('released');
  holder.release([5]);
  await granted;
  expect(events).toEqual(['released', 'granted']);
});

test('a worker that is killed frees what it held', async () => {
  const { address, sit } = await start({ accounts: 2 });
  const lines = `{"kind":"join","token":"${address.token}"}\n{"kind":"lease","id":1,"count":2}\n`;
  const script = `net.connect(${address.port}, '127.0.0.1')
    .on('data', (data) => String(data).includes('[0,1]') && console.log('holding')).write(${JSON.stringify(lines)})`;
  const worker = spawn(process.execPath, ['-e', script]);
  onTestFinished(() => void worker.kill());
  await once(worker.stdout, 'data');
  const next = sit();
  worker.kill('SIGKILL');
  expect(await (await next).lease(2)).toEqual([0, 1]);
});

test('errors keep their kind across the connection', async () => {
  const seat = await (await start({ accounts: 2, shard: { index: 1, count: 2 } })).sit();
  await expect(seat.lease(3)).rejects.toBeInstanceOf(PreconditionError);
  await expect(seat.lease(2)).rejects.toBeInstanceOf(UsageError);
});

test('the signal ends the wait for a seat, and not a seat that was given', async () => {
  const { sit } = await start({ accounts: 1 });
  const controller = new AbortController();
  const seat = await sit(controller.signal);
  const queued = sit(controller.signal);
  controller.abort(new Error('cancelled'));
  await expect(queued).rejects.toThrow('cancelled');
  await expect(sit(controller.signal)).rejects.toThrow('cancelled');
  expect(await seat.lease(1)).toEqual([0]);
  await seat.close();
  expect(await (await sit()).lease(1)).toEqual([0]);
});

test('closing a seat rejects the lease that it waits for', async () => {
  const { sit } = await start({ accounts: 8 });
  const [seat] = [await sit(), await sit()];
  await Promise.all([expect(seat.lease(5)).rejects.toThrow('The test ended before'), seat.close(), seat.close()]);
});

test('a server that goes away leaves nobody waiting', async () => {
  const { server, sit } = await start({ accounts: 8 });
  const [seat] = [await sit(), await sit()];
  const waits = [seat.lease(5), sit()].map((wait) => expect(wait).rejects.toThrow("Lost the run's account server"));
  await Promise.all([...waits, server.close()]);
});

test('a wrong token gets no seat', async () => {
  const { address } = await start({ accounts: 0 });
  const seat = takeSeat({ ...address, token: '0'.repeat(32) }, new AbortController().signal);
  await expect(seat).rejects.toThrow("Lost the run's account server");
});

test.each([
  ['text that is not JSON', 'hello\n'],
  ['null', 'null\n'],
  ['a lease without joining', '{"kind":"lease","id":1,"count":1}\n'],
  ['an endless line', 'x'.repeat(1024 * 1024 + 1)],
])('%s ends that connection alone', async (_name, text) => {
  const { address, sit } = await start({ accounts: 1 });
  const socket = connect(address.port, '127.0.0.1').resume();
  socket.on('error', () => socket.destroy()).write(text);
  await new Promise((resolve) => socket.on('close', resolve));
  expect(await (await sit()).lease(1)).toEqual([0]);
});

test('a load gets all of 100,000 accounts at once, when the test before it has ended', async () => {
  const { sit } = await start({ accounts: 100_000 });
  const [holder, load] = [await sit(), await sit()];
  await holder.leaseExact(7);
  const wished = Array.from({ length: 99_000 }, (_, index) => index);
  const events = [];
  const granted = load.leaseMany(wished, 1e6).finally(() => events.push('granted'));
  await holder.lease(0);
  events.push('closed');
  await holder.close();
  expect(new Set(await granted).size).toBe(100_000);
  expect(events).toEqual(['closed', 'granted']);
});

test('two loads that each want everything take turns', async () => {
  const { sit } = await start({ accounts: 20 });
  const load = async (seat) => {
    const indexes = await seat.leaseMany([3, 4], 100);
    await seat.close();
    return indexes.length;
  };
  expect(await Promise.all([await sit(), await sit()].map(load))).toEqual([20, 20]);
});

test("a load gets neither another shard's accounts nor those that its test holds", async () => {
  const { sit } = await start({ accounts: 10, shard: { index: 1, count: 2 } });
  const seat = await sit();
  await seat.leaseExact(2);
  expect(await seat.leaseMany([1, 2, 3, 4], 100)).toEqual([4, 0, 6, 8]);
});

test('a key that is unlocked goes to the next test', async () => {
  const { sit } = await start({ accounts: 8 });
  const [first, second] = [await sit(), await sit()];
  await first.lock(['file']);
  const locked = second.lock(['file']);
  first.unlock(['file']);
  await expect(locked).resolves.toBeUndefined();
});
