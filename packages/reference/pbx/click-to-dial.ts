import { isRefusal } from './attempt.ts';
import { reach } from './dial-plan.ts';
import { History } from './history.ts';
import type { Switchboard } from './switchboard.ts';

/** Rings a user, and when that answers, the target on its behalf (RFC 3725 §10.1). */
export async function clickToDial(board: Switchboard, user: string, target: string): Promise<void> {
  const [own, other] = [board.wire.uriOf(user, 'udp'), board.wire.uriOf(target, 'udp')];
  const first = await reach(board, { caller: { user: target }, history: new History(own) }, own);
  const [waiting] = isRefusal(first) ? [] : first.members;
  if (!waiting) return;
  const caller = { user, anonymous: board.services.of(user, 'hideIdentity') !== undefined };
  const second = await reach(board, { caller, history: new History(other), waiting }, other, user);
  // RFC 3725 §6
  if (isRefusal(second)) waiting.hangUp([`SIP;cause=${second.status}`]);
  else second.add(waiting);
}
