// Run by ../fixture.test.ts in a Vitest of its own. Many of these must fail.
import { expect, scenario, sip, test } from 'offhook';

const quiet = { media: false };
const call = scenario('call', {
  caller: sip((party) => party.makeCall('callee').sleep('talkTime').endCall(), quiet),
  callee: sip((party) => party.receiveCall().waitEndCall(), quiet),
});
const busy = scenario('busy', { caller: sip((party) => party.makeCall('nobody'), quiet) });
const FEW = { cps: 50, calls: 4, talkTime: 0 };

test('judged', async ({ load, run }) => {
  await run(scenario('once', { phone: sip((party) => party.sendOptions()) }));
  expect(await load(call, FEW)).toMeet({ failed: 0 });
});
test('unjudged and sound', ({ load }) => load('register', FEW));
test('unjudged and failing', async ({ load }) => {
  await load(busy, FEW);
});
test('failures allowed', async ({ load }) => {
  const result = await load([{ scenario: call, weight: 3 }, busy], { ...FEW, calls: 8 });
  expect(result).toMeet({ failed: 2 });
  expect(result.scenarios.map(({ attempted }) => attempted)).toEqual([6, 2]);
});
test('not awaited', ({ load }) => {
  load(call, FEW);
});
test('ended but not awaited', async ({ load }) => {
  load('register', { ...FEW, calls: 1, accounts: { phone: '1190-1191' } });
  await load('register', { cps: 2, calls: 3, talkTime: 0 });
});
test('accounts and data', async ({ load }) => {
  const seen = [];
  const noting = scenario('noting', {
    phone: sip((party) => void seen.push([party.user, party.variable('pin')]), quiet),
  });
  await load(noting, { cps: 50, calls: 3, accounts: { phone: '1150-1152' }, data: { phone: { pin: '07-08' } } });
  expect(seen).toEqual([
    ['1150', '07'],
    ['1151', '08'],
    ['1152', '07'],
  ]);
});
test('leases', async ({ load, endpoints }) => {
  const [alice] = await endpoints.sip('alice');
  const users = new Set();
  const noting = scenario('noting', {
    phone: sip((party) => void users.add(party.user), { register: false, ...quiet }),
  });
  await load(noting, { channels: 200, loops: 1 });
  expect([users.size, users.has(alice.user)]).toEqual([199, false]);
});
test('too long for its timeout', { timeout: 30_000 }, ({ load }) => load(call, { cps: 1, duration: '1min' }));
test('cut off', { timeout: 2500 }, ({ load }) => load(call, { ...FEW, talkTime: '1h' }));
test('no end', ({ load }) => load(call, { cps: 1 }));
test('closure on workers', ({ load }) => load(call, { ...FEW, workers: 2 }));
test('module on workers', async ({ load }) => {
  expect(await load(new URL('./module.js', import.meta.url), { ...FEW, workers: 2 })).toMatchObject({ succeeded: 4 });
});
test('capacity', async ({ load }) => {
  const { cps, limitedBy, trials, result } = await load.capacity('register', {
    cps: 20,
    maxCps: 24,
    calls: 2,
    talkTime: 0,
  });
  // A busy machine may end the search early, and must then say so.
  expect(limitedBy).toBe(cps === 24 ? 'max' : 'generator');
  expect([trials[0], result.succeeded]).toEqual([{ cps: 20, verdict: 'passed' }, 2]);
});
test('no capacity', ({ load }) => load.capacity(busy, { cps: 2, calls: 1 }));
