// Run by ../expect.test.ts in a Vitest of its own.
import { expect, scenario, sip, test } from 'offhook';
import asserting, { USES } from './asserting.ts';

test.for([
  ['closure', asserting],
  ['module', new URL('./asserting.ts', import.meta.url)],
])('%s', { timeout: 0 }, async ([, given], { load }) => {
  const rows = Object.keys(USES).map((use) => ({ use }));
  const result = await load(given, { channels: rows.length, loops: 1, data: { alice: rows } });
  expect(result.causes.map(({ text }) => text).toSorted()).toEqual([
    '3 is odd',
    expect.stringContaining('expect.assertions() cannot be used under load'),
    expect.stringContaining('expect.poll() cannot be used under load. Write a loop'),
    expect.stringContaining('expect.soft() cannot be used under load. Write expect('),
    expect.stringContaining('toMatchSnapshot() cannot be used under load'),
  ]);
  expect.soft(result).toMeet({ failed: 5, succeeded: 3 });
  await expect.poll(() => result.failed).toBe(5);
});

test("the test's own expect, in a mix", async ({ load, expect: own }) => {
  const soft = scenario('soft', { phone: sip(() => own.soft(1).toBe(2), { media: false }) });
  const result = await load([{ scenario: soft, weight: 1 }], { channels: 1, loops: 1 });
  own.soft(result).toMeet({ failed: 1 });
  own(result.succeeded).toMatchInlineSnapshot('0');
});
