import { expect as base, type ExpectStatic } from 'vitest';
import { loadMatchers, type LoadMatchers } from './matchers/load.ts';
import { mediaMatchers, type MediaMatchers } from './matchers/media.ts';
import { messageMatchers, type MessageMatchers } from './matchers/message.ts';
import { partyMatchers, type PartyMatchers } from './matchers/party.ts';
import { refuseTestOnly } from './test-only.ts';

declare module 'vitest' {
  // oxlint-disable-next-line typescript/no-explicit-any -- the parameter must be declared as Vitest declares it
  interface Matchers<T = any> extends MessageMatchers<T>, PartyMatchers<T>, MediaMatchers, LoadMatchers<T> {}
}

// Vitest takes any thenable from a matcher, though its types ask for a promise.
base.extend({ ...messageMatchers, ...partyMatchers, ...loadMatchers, ...(mediaMatchers as object) });

try {
  void base.getState().testPath;
} catch {
  // It throws outside Vitest, as in a worker of a load, and is read for every matcher that `extend` has added.
  base.setState({ testPath: undefined });
  refuseTestOnly();
}

/** Vitest's `expect`, with matchers for messages, parties, what they hear, and loads. */
export const expect: ExpectStatic = base;
