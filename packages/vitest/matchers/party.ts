import { printable } from '#core';
import { parseUri, SipEndpoint, type Call } from '#sip';
import { verdict, wrongSubject, type MatcherResult } from './result.ts';

/** These look at a party as it is now, and do not wait. */
export interface PartyMatchers<Result> {
  /** The registrar has accepted a binding from the party, and it has not been removed. */
  toBeRegistered(): Result;
  /** The party has a connected call; with a party or a user given, one whose From or To names it. */
  toBeInCall(other?: { readonly user: string } | string): Result;
  /** The other side has put a call of this party on hold. */
  toBeOnHold(): Result;
  /** The party has no call that is connected, ringing or being made. */
  toBeIdle(): Result;
}

function partyIn(matcher: string, actual: unknown): SipEndpoint {
  if (actual instanceof SipEndpoint && !('then' in actual)) return actual;
  throw wrongSubject(matcher, 'a party', actual);
}

function describeCalls(calls: readonly Call[]): string {
  const states = calls.map(
    ({ state, held, holding, remoteUri }) =>
      `${held ? 'on hold' : holding ? 'holding' : state} with ${printable(remoteUri)}`,
  );
  return calls.length === 0
    ? 'it has had no call'
    : `its ${calls.length === 1 ? 'call is' : 'calls are'} ${states.join(', ')}`;
}

export const partyMatchers = {
  toBeRegistered(actual: unknown): MatcherResult {
    const { name, registered } = partyIn('toBeRegistered', actual);
    return verdict(name, 'be registered', registered, undefined);
  },

  toBeInCall(actual: unknown, other?: { readonly user: string } | string): MatcherResult {
    const { name, calls } = partyIn('toBeInCall', actual);
    const user = typeof other === 'object' ? other.user : other;
    const pass = calls.some(
      ({ state, remoteUri }) => state === 'connected' && (user === undefined || parseUri(remoteUri)?.user === user),
    );
    return verdict(name, user === undefined ? 'be in a call' : `be in a call with ${user}`, pass, describeCalls(calls));
  },

  toBeOnHold(actual: unknown): MatcherResult {
    const { name, calls } = partyIn('toBeOnHold', actual);
    return verdict(
      name,
      'be on hold',
      calls.some(({ held }) => held),
      describeCalls(calls),
    );
  },

  toBeIdle(actual: unknown): MatcherResult {
    const { name, calls } = partyIn('toBeIdle', actual);
    return verdict(
      name,
      'be idle',
      calls.every(({ state }) => state === 'ended'),
      describeCalls(calls),
    );
  },
};
