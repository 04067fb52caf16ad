import { expect as base, type ExpectStatic } from 'vitest';
import { messageMatchers, type MessageMatchers } from './matchers/message.ts';
import { partyMatchers, type PartyMatchers } from './matchers/party.ts';

declare module 'vitest' {
  // oxlint-disable-next-line typescript/no-explicit-any -- the parameter must be declared as Vitest declares it
  interface Matchers<T = any> extends MessageMatchers<T>, PartyMatchers<T> {}
}

base.extend({ ...messageMatchers, ...partyMatchers });

/** Vitest's `expect`, with matchers for messages and parties. */
export const expect: ExpectStatic = base;
