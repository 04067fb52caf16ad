import * as sip from '#sip';
import type { Leg } from './leg.ts';
import type { Switchboard } from './switchboard.ts';
import { takeRefer } from './transfer.ts';

/** RFC 3428 §4: a MESSAGE inside a call goes to the other party, whose verdict comes back. */
async function passMessage(from: Leg, received: sip.Received): Promise<void> {
  const { message } = received;
  const [to] = from.bridge?.kind === 'call' ? from.bridge.others(from) : [];
  let answer = sip.statusOf(480);
  await to?.attempt(async (activity) => {
    const type = message.header('Content-Type');
    const body = type === undefined ? undefined : { type, body: message.body, ignoreSdp: true };
    const { response } = await sip.exchange(to, activity, {
      draft: sip.draftOf('MESSAGE', undefined, body),
      placement: { leg: to.call.leg, dialog: to.call.dialog },
      options: { authenticate: false },
    });
    // A challenge or a 481 is about the other leg, and would mislead on this one.
    const status = [401, 407, 408, 481].includes(response.status) ? 480 : response.status;
    answer = sip.statusOf(status, { Accept: response.headers('Accept') });
  });
  from.respond(received, answer);
}

/** The requests inside a call that concern more than its leg. False leaves one to the leg. */
export function takesInCall(board: Switchboard, leg: Leg, received: sip.Received): boolean {
  const { message, dialog, outOfOrder, transaction } = received;
  if (!transaction || dialog?.session !== 'confirmed') return false;
  // RFC 3261 §12.2.2. A leg by itself would let a BYE pass.
  if (outOfOrder && message.method !== 'CANCEL') leg.respond(received, sip.statusOf(500));
  else if (message.method === 'REFER') takeRefer(board, leg, received).catch(() => leg.hangUp());
  else if (message.method === 'MESSAGE') void passMessage(leg, received);
  // RFC 6665 §4.1.3: the PBX subscribes to nothing.
  else if (message.method === 'NOTIFY') leg.respond(received, sip.statusOf(481));
  else return false;
  return true;
}
