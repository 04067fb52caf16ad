import { splitParams } from '#sip';
import type { Refusal } from './attempt.ts';
import type { Leg } from './leg.ts';
import type { Switchboard } from './switchboard.ts';

/** The leg that the value of a Replaces or a Join names (RFC 3891 §3, RFC 3911 §4). It rings, or is in a bridge. */
export function legNamed(board: Switchboard, header: string): Leg | Refusal {
  const { value, params } = splitParams(header);
  const [callId, ours, theirs] = [value.trim(), params.get('to-tag'), params.get('from-tag')];
  if (!ours || !theirs) return { status: 400 };
  const leg = board.findLeg(({ legs }) => legs.findDialog(callId, ours, theirs));
  if (!leg) return { status: 481 };
  if (leg.over) return { status: 603 };
  if (leg.pickUp) return leg;
  if (!leg.bridge) return { status: 481 };
  return params.has('early-only') ? { status: 486 } : leg;
}
