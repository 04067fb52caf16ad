import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { expect, scenario, sip, test } from 'offhook';
import { afterEach, describe } from 'vitest';

const ports = [];

async function inCall(endpoints) {
  const [alice, bob] = await endpoints.sip('alice', 'bob');
  await Promise.all([alice.makeCall(bob), bob.receiveCall()]);
  ports.push(...[alice, bob].map(({ contact }) => Number(/127\.0\.0\.1:(\d+)/.exec(contact)[1])));
  return [alice, bob];
}

test('passes in a call', ({ endpoints }) => inCall(endpoints));

test('fails in a call', async ({ endpoints }) => {
  const [alice] = await inCall(endpoints);
  expect(alice).toBeIdle();
});

test('fails while it rings', ({ run }) =>
  run(
    scenario('unanswered', {
      alice: sip((alice) => alice.dial('bob').waitRinging().waitAnswer({ timeout: 1 })),
      bob: sip((bob) => bob.ring().waitCancel()),
    }),
  ));

describe('with a call set up', () => {
  const inCallTest = test.extend({ parties: [({ endpoints }, use) => inCall(endpoints).then(use), { auto: true }] });
  inCallTest('runs out of time', { timeout: 100 }, ({ parties: [, bob] }) => bob.waitEndCall());
});

const brokenFixtureTest = test.extend({
  broken: async ({ endpoints }, use) => {
    await use(await inCall(endpoints));
    throw new Error('the fixture broke');
  },
});

brokenFixtureTest('has a fixture whose teardown throws', ({ broken }) => expect(broken).toHaveLength(2));

describe('with a hook that throws', () => {
  afterEach(() => expect.unreachable('the hook broke'));
  test('is in a call', ({ endpoints }) => inCall(endpoints));
});

// Here, since the end of the worker would close them anyway.
test('finds the ports closed', async () => {
  expect(ports).toHaveLength(10);
  for (const port of ports) {
    const sockets = [createSocket('udp4').bind(port, '127.0.0.1'), createServer().listen(port, '127.0.0.1')];
    await Promise.all(sockets.map((socket) => once(socket, 'listening')));
    await Promise.all(sockets.map((socket) => once(socket.close(), 'close')));
  }
});
