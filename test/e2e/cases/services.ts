import { expect, spec, test } from 'offhook';

const rule = 'RFC 5359 §2.7';
const forwarding = (service) => ({ name: 'bob', services: { [service]: 'carol' } });

test('passes', async ({ endpoints }) => void (await endpoints.sip(forwarding('forwardAlways'), 'carol')));

test('fails in a call', async ({ endpoints }) => {
  const [bob, carol] = await endpoints.sip(forwarding('forwardAlways'), 'carol');
  await Promise.all([bob.makeCall(carol), carol.receiveCall()]);
  await bob.waitEndCall({ timeout: 1 });
});

test('switches off early', async ({ endpoints, dut }) => {
  const [bob, carol] = await endpoints.sip('bob', 'carol');
  await dut.switchOn(bob, 'forwardAlways', carol);
  await dut.switchOff(bob, 'forwardAlways');
});

test('by code', async ({ endpoints }) => {
  const [bob] = await endpoints.sip({ name: 'bob', services: { doNotDisturb: true } });
  expect(bob.calls).toEqual([]);
  await bob.waitEndCall({ timeout: 1 });
});

test('cannot be switched off', async ({ endpoints }) => {
  await endpoints.sip({ name: 'bob', services: { busyOnBusy: true } });
});

test('not in the profile', async ({ endpoints }) => void (await endpoints.sip(forwarding('findMe'), 'carol')));

test('a trigger', ({ dut }) => dut.trigger('call', { uri: 'sip:a"b@c;d=e&f' }));

let inside = 0;
for (const id of ['LAB-OWN-001', 'LAB-OWN-002', 'LAB-OWN-003']) {
  spec({ id, title: 'has its accounts to itself', rule, services: ['forwardBusy'] }, async ({ endpoints }) => {
    expect(++inside).toBe(1);
    const [alice, bob, carol] = await endpoints.sip('alice', forwarding('forwardBusy'), 'carol');
    expect([bob.user, carol.user]).toEqual(['1001', '1002']);
    expect(Number(alice.user)).toBeGreaterThan(1002);
    inside -= 1;
  });
}

spec({ id: 'LAB-SKIP-001', title: 'switches it', rule, services: ['forwardBusy'] }, async ({ endpoints, dut }) => {
  const [bob] = await endpoints.sip(forwarding('forwardBusy'), 'carol');
  await dut.switchOff(bob, 'forwardBusy');
});

spec({ id: 'LAB-SKIP-002', title: 'wants it twice', rule, services: ['forwardBusy'] }, ({ endpoints }) =>
  endpoints.sip(forwarding('forwardBusy'), { name: 'carol', services: { forwardBusy: 'bob' } }),
);

spec({ id: 'LAB-SKIP-003', title: 'needs more', rule, services: ['findMe'], triggers: { proxy: ['hold'] } }, () =>
  expect.unreachable(),
);

spec({ id: 'LAB-ROLE-001', title: 'needs more of a phone', rule, features: { ua: ['prack'] } }, async ({ dut }) =>
  expect([dut.role, dut.transport]).toEqual(['proxy', 'udp']),
);

test('a trigger with a secret', ({ dut }) => dut.trigger('reboot'));

test('times out while switching on', { timeout: 2000 }, ({ endpoints }) =>
  endpoints.sip({ name: 'bob', register: false, services: { slow: true } }),
);

for (const id of ['LAB-LEFT-001', 'LAB-LEFT-002']) {
  spec({ id, title: 'deviates, and leaves a service on', rule }, async ({ endpoints }) => {
    const [bob] = await endpoints.sip({ name: 'bob', services: { busyOnBusy: true } });
    if (id === 'LAB-LEFT-001') await bob.waitRequest('INFO', { timeout: 1 });
    expect(500, 'the status').toBe(200);
  });
}
