import { expect, invite, request, scenario, sip, test } from 'offhook';

const basicCall = scenario('basic call', {
  alice: sip((alice) => alice.makeCall('bob').endCall()),
  bob: sip((bob) => bob.receiveCall().waitEndCall()),
});

test('control', ({ run }) => run(basicCall));

test('chain not awaited', async ({ endpoints }) => {
  const [alice] = await endpoints.sip('alice');
  alice.sendOptions();
});

test('finished chain not awaited', async ({ endpoints }) => {
  const [alice, bob] = await endpoints.sip('alice', 'bob');
  alice.sendMessage(bob, 'hello');
  await bob.receiveMessage().sendOptions();
});

test('chain not awaited in a channel', async ({ run }) => {
  await run(scenario('careless', { alice: sip((alice) => void alice.waitCall()) }));
});

test('run not awaited', ({ run }) => {
  run(basicCall);
});

test('endpoints not awaited', ({ endpoints }) => {
  endpoints.sip('alice');
});

test('failure caught', async ({ endpoints }) => {
  const [bob] = await endpoints.sip('bob');
  try {
    await bob.waitCall({ timeout: 1 });
  } catch {}
});

test('failure then skip', async ({ endpoints, skip }) => {
  const [bob] = await endpoints.sip('bob');
  await bob.waitCall({ timeout: 2 }).catch(() => skip('never mind'));
});

test('failure then skip, retried', { retry: 1 }, async ({ endpoints, skip }) => {
  const [bob] = await endpoints.sip('bob');
  await bob.waitCall({ timeout: 3 }).catch(() => skip('never mind'));
});

test('planned output that resolves to FAILED', async ({ endpoints }) => {
  const [bob] = await endpoints.sip('bob');
  await bob.waitCall({ timeout: 4, resolve: { Timeout: 'FAILED' } }).allow('Timeout');
  await bob.sendOptions();
});

test('wrong password', async ({ endpoints }) => {
  await endpoints.sip({ name: 'alice', account: { user: '1200', password: 'wrong' } });
});

test('misspelt option', async ({ endpoints }) => {
  await endpoints.sip({ name: 'alice', regster: false });
});

test('number for an account', async ({ endpoints }) => {
  await endpoints.sip({ name: 'alice', account: 1001 });
});

test('transport on a shared port', async ({ endpoints }) => {
  await endpoints.sip('alice', { name: 'bob', samePortAs: 'alice', transport: 'tcp' });
});

test('precondition', ({ dut }) => {
  dut.require('voicemail');
});

test('skip', async ({ endpoints, skip }) => {
  await endpoints.sip('alice');
  skip('not today');
});

test('wrong subject', async ({ endpoints, counters }) => {
  const [alice, bob] = await endpoints.sip('alice', 'bob');
  await alice.sendRequest(invite(bob).header('Subject', 'dinner'), { authenticate: true });
  await expect.poll(() => counters.get('sip.received.INVITE'), { timeout: 20_000 }).toBe(1);
  await bob.waitRequest(request('INVITE').header('Subject', 'lunch'), { timeout: 100 });
});
