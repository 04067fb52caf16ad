import { expect, scenario, sip, test } from 'offhook';
import { afterEach, beforeEach, describe } from 'vitest';

const basicCall = scenario('basic call', {
  alice: sip((alice) => alice.makeCall('bob').endCall()),
  bob: sip((bob) => bob.receiveCall().waitEndCall()),
});

const portOf = ({ contact }) => /127\.0\.0\.1:(\d+)/.exec(contact)[1];

test('named account', async ({ endpoints }) => {
  const [alice, bob] = await endpoints.sip('alice', { name: 'bob', account: '1001' });
  expect(bob.user).toBe('1001');
  expect(alice.user).not.toBe('1001');
});

test('sameAccountAs', async ({ endpoints }) => {
  const [alice, desk, mobile] = await endpoints.sip('alice', 'desk', { name: 'mobile', sameAccountAs: 'desk' });
  expect(mobile.user).toBe(desk.user);
  await Promise.all([alice.makeCall(desk), desk.ring().waitCancel(), mobile.receiveCall()]);
});

test('samePortAs', async ({ endpoints }) => {
  const [alice, bob, carol] = await endpoints.sip('alice', { name: 'bob', samePortAs: 'alice' }, 'carol');
  expect(portOf(bob)).toBe(portOf(alice));
  expect(portOf(carol)).not.toBe(portOf(alice));
  await Promise.all([alice.makeCall(bob), bob.receiveCall()]);
});

test('two runs in turn', async ({ run, counters }) => {
  await run(basicCall);
  await run(basicCall);
  expect(counters.get('sip.calls.attempted')).toBe(2);
});

test('two runs at once', async ({ run, counters }) => {
  await Promise.all([run(basicCall), run(basicCall)]);
  expect(counters.get('sip.calls.connected')).toBe(4);
});

test.for(['udp', 'tcp'])('test.for over %s', async (transport, { endpoints }) => {
  const [alice] = await endpoints.sip({ name: 'alice', transport });
  const { message } = await alice.sendOptions();
  expect(message).toHaveHeader('Via', new RegExp(`^SIP/2.0/${transport.toUpperCase()} `));
});

async function askedExpiry(endpoints) {
  const [alice] = await endpoints.sip({ name: 'alice', register: false });
  const { message } = await alice.register();
  return message.contacts[0].params.get('expires');
}

describe('override', () => {
  test.override('settings', { sip: { registerExpires: 77 } });
  test('applies', async ({ endpoints }) => expect(await askedExpiry(endpoints)).toBe('77'));
});

test("the config's settings apply", async ({ endpoints }) => expect(await askedExpiry(endpoints)).toBe('300'));

const callTest = test.extend({
  connected: async ({ endpoints, dut }, use) => {
    const [alice] = await endpoints.sip('alice');
    await alice.makeCall(dut.number('answer'));
    await use(alice);
    await alice.endCall();
  },
});

callTest('test.extend', ({ connected }) => expect(connected).toBeInCall());

describe('hooks', () => {
  let alice;
  beforeEach(async ({ endpoints }) => void ([alice] = await endpoints.sip('alice')));
  afterEach(() => alice.unregister());
  test('share the parties', () => expect(alice).toBeRegistered());
});

test('retry after a failed step', { retry: 1 }, async ({ endpoints, task }) => {
  const [alice] = await endpoints.sip('alice');
  await (task.result.retryCount === 0 ? alice.waitCall({ timeout: 1 }) : alice.sendOptions());
});

test('retry after a failure found at the end', { retry: 1 }, async ({ endpoints, task }) => {
  const [alice] = await endpoints.sip('alice');
  if (task.result.retryCount === 0) alice.waitCall();
});

describe('retry after a timeout', () => {
  let alice;
  beforeEach(async ({ endpoints }) => void ([alice] = await endpoints.sip('alice')));
  test('starts afresh', { retry: 1, timeout: 1000 }, async ({ task }) => {
    if (task.result.retryCount === 0) await alice.waitCall();
    expect(alice).toBeRegistered();
  });
});

test('dut', ({ dut }) => {
  expect(dut).toMatchObject({ name: 'lab', role: 'proxy', embedded: false });
  expect([dut.has('auth'), dut.has('voicemail')]).toEqual([true, false]);
  expect(dut.uri(dut.number('answer'))).toBe(`sip:phone@${dut.domain}`);
  expect(dut.domain).toMatch(/^127\.0\.0\.1:\d+$/);
});

test.for([1, 2])('counters start at nothing (%i)', (amount, { counters }) => {
  expect(counters.all()).toEqual({});
  counters.increment('own.things', amount);
});

test('http', async ({ http }) => {
  const { message } = await http.get('status', { expect: 200 });
  expect(message.json).toEqual({ path: '/api/status' });
});
