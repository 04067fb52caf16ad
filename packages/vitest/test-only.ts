// The parts of `expect` that give their verdict to a test, and so could give none to one call of a load.
import { UsageError } from '#core';
import { chai, expect as shared, type ExpectStatic } from 'vitest';

const COUNTING = 'Count in a variable, and assert on that.';
const OF_EXPECT: Readonly<Record<string, string>> = {
  soft: 'Write expect(...), which fails the call.',
  poll: 'Write a loop with await party.sleep(...), and expect(...) after it.',
  assertions: COUNTING,
  hasAssertions: COUNTING,
};
const OF_ASSERTIONS: Readonly<Record<string, string>> = {
  matchSnapshot: 'Write toEqual(...).',
  toMatchSnapshot: 'Write toEqual(...).',
  toMatchInlineSnapshot: 'Write toEqual(...).',
  toMatchFileSnapshot: 'Write toEqual(...).',
  toThrowErrorMatchingSnapshot: 'Write toThrow(...).',
  toThrowErrorMatchingInlineSnapshot: 'Write toThrow(...).',
};

/** Loads may overlap, and the last to end puts the originals back. */
const replaced = new Map<object, { readonly originals: object; readonly holders: Set<object> }>();

function replace(owner: object, prefix: string, advice: Readonly<Record<string, string>>, holder: object): void {
  if (replaced.get(owner)?.holders.add(holder)) return;
  const originals = Object.fromEntries(Object.keys(advice).map((name) => [name, Reflect.get(owner, name)]));
  replaced.set(owner, { originals, holders: new Set([holder]) });
  for (const [name, instead] of Object.entries(advice)) {
    Reflect.set(owner, name, (): never => {
      throw new UsageError(`${prefix}${name}() cannot be used under load. ${instead}`);
    });
  }
}

/** Makes them throw until what it returns is called. `own` is the `expect` of a test's context. */
export function refuseTestOnly(own: ExpectStatic = shared): () => void {
  const holder = {};
  for (const expect of [shared, own]) replace(expect, 'expect.', OF_EXPECT, holder);
  replace(chai.Assertion.prototype, '', OF_ASSERTIONS, holder);
  return () => {
    for (const [owner, { originals, holders }] of replaced) {
      if (!holders.delete(holder) || holders.size > 0) continue;
      Object.assign(owner, originals);
      replaced.delete(owner);
    }
  };
}
