import type { Activity } from '#core';
import type { SipAgent } from '../agent/agent.ts';
import { transactionLifetime } from '../transaction/timers.ts';

/** Runs something that a party does unasked, for as long as a transaction may take. */
export function upkeep(agent: SipAgent, what: string, work: (activity: Activity) => Promise<unknown>): void {
  agent.background(what, transactionLifetime(agent.timers) + agent.timers.t1, work);
}
