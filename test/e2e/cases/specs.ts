import { expect, scenario, sip, spec } from 'offhook';
import { eventually } from 'offhook/procedures';

const rule = 'RFC 3261 §10.3';

spec({ id: 'MUST-EXPECT', title: 'fails', rule }, async () => {
  expect(200, 'the status').toBe(486);
});

spec({ id: 'MUST-LABEL', title: 'fails', rule }, async () => {
  expect(1, `tag ${String.fromCharCode(27)}[2J`).toBe(2);
});

spec({ id: 'MUST-MATCHER', title: 'fails', rule }, async ({ endpoints }) => {
  const [alice] = await endpoints.sip('alice');
  const { message } = await alice.fetchBindings();
  expect(message).toHaveHeader('Service-Route');
});

spec({ id: 'SHOULD-EXPECT', title: 'warns', rule, level: 'SHOULD' }, async () => {
  expect(200, 'the status').toBe(486);
});

spec({ id: 'SHOULD-MATCHER', title: 'warns', rule, level: 'SHOULD' }, async ({ endpoints }) => {
  const [alice] = await endpoints.sip('alice');
  const { message } = await alice.fetchBindings();
  expect(message).toHaveHeader('Service-Route');
});

spec({ id: 'SHOULD-WAIT', title: 'warns', rule, level: 'SHOULD' }, async ({ endpoints }) => {
  const [alice] = await endpoints.sip('alice');
  await eventually(() => expect(alice).toBeInCall());
});

spec({ id: 'SHOULD-BUSY', title: 'warns while a step runs', rule, level: 'SHOULD' }, async ({ endpoints }) => {
  const [alice, bob] = await endpoints.sip('alice', 'bob');
  await Promise.all([bob.waitCall(), alice.sendOptions().then(({ message }) => expect(message).toHaveStatus(486))]);
});

spec({ id: 'SHOULD-CHANNEL', title: 'warns', rule, level: 'SHOULD' }, ({ run }) =>
  run(scenario('idle', { alice: sip((alice) => expect(alice).toBeOnHold()), bob: sip((bob) => bob.waitCall()) })),
);

spec({ id: 'SHOULD-STEP', title: 'fails', rule, level: 'SHOULD' }, async ({ endpoints }) => {
  const [bob] = await endpoints.sip('bob');
  await bob.waitCall({ timeout: 1 });
});

spec({ id: 'SHOULD-BOTH', title: 'fails', rule, level: 'SHOULD' }, async ({ endpoints }) => {
  const [bob] = await endpoints.sip('bob');
  await bob.waitCall({ timeout: 2 }).catch(() => {});
  expect(bob).toBeInCall();
});

spec({ id: 'SHOULD-TYPO', title: 'fails', rule, level: 'SHOULD' }, async () => {
  expect('no message').toHaveStatus(200);
});

spec({ id: 'SKIP-ROLE', title: 'skips', rule, roles: ['ua'] }, async () => expect.unreachable());

spec({ id: 'SKIP-FEATURE', title: 'skips', rule, features: ['voicemail'] }, async () => expect.unreachable());

spec({ id: 'SKIP-ACCOUNTS', title: 'skips', rule }, async ({ endpoints }) => {
  await endpoints.sip(...Array.from({ length: 201 }, (_, index) => `party${index}`));
});

spec({ id: 'SKIP-LATE', title: 'fails', rule }, async ({ endpoints, dut }) => {
  const [bob] = await endpoints.sip('bob');
  await bob.waitCall({ timeout: 3 }).catch(() => dut.require('voicemail'));
});
