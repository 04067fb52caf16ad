import { UsageError } from '#core';
import type { SipAgent } from '../agent/agent.ts';
import type { Dialog } from '../agent/dialog.ts';
import { isSuccess, isUnanswered, type Received, type Sent } from '../agent/exchanges.ts';
import { isReliable } from '../agent/judge.ts';
import { isAtDevice } from '../agent/routing.ts';
import type { Placement } from '../agent/send-request.ts';
import type { Draft } from '../build/builder.ts';
import { SipMessage } from '../message/index.ts';
import { redirectTargets } from '../procedures/outgoing-call.ts';

/** Works out which dialog or transaction a message-level step means when it does not say. */

export interface PlacementOptions {
  /**
   * `'new'` starts a dialog and `'existing'` uses the current one, or the Call-ID of the last request if there is none.
   * A message stands for its own dialog. Unless given, a request with a target is new.
   */
  readonly dialog?: 'new' | 'existing' | SipMessage;
  /** Sends the request to this Contact of the last 3xx. If there are fewer, to the first. */
  readonly redirect?: 'first' | 'second' | 'third';
}

const NEEDS_CALL = new Set(['BYE', 'INFO', 'UPDATE', 'PRACK']);

function currentDialog(agent: SipAgent, method: string, named: PlacementOptions['dialog']): Dialog | undefined {
  if (named instanceof SipMessage) {
    const dialog =
      agent.legs.dialogOf(named) ??
      agent.legs
        .withCallId(named.callId)
        .flatMap((leg) => leg.dialogs)
        .at(-1);
    if (dialog) return dialog;
    throw new UsageError(`The ${named.summary} given as dialog belongs to none of ${agent.name}'s.`);
  }
  const forCall = NEEDS_CALL.has(method) || method === 'INVITE';
  const fitting = [...agent.legs.dialogs, ...(agent.currentDialog ? [agent.currentDialog] : [])].filter(
    (dialog) => !forCall || dialog.session,
  );
  return fitting.findLast(({ leg, session }) => leg.live && session !== 'ended') ?? fitting.at(-1);
}

function lastInvite(
  agent: SipAgent,
  named: PlacementOptions['dialog'],
  fits: (sent: Sent) => boolean,
): Sent | undefined {
  const invites = [
    ...agent.calls.flatMap(({ sent }) => sent ?? []),
    ...agent.sentByHand.filter(({ message }) => message.method === 'INVITE'),
  ];
  return invites.findLast(
    (sent) => fits(sent) && (!(named instanceof SipMessage) || named.callId === sent.message.callId),
  );
}

function placeAck(agent: SipAgent, named: PlacementOptions['dialog']): Placement {
  const isFinal = ({ message }: Received): boolean => message.status >= 200 && message.method === 'INVITE';
  const taken = agent.matched.findLast(
    (received) => isFinal(received) && (!(named instanceof SipMessage) || received.message === named),
  );
  const newest = lastInvite(agent, named, ({ final }) => final !== undefined);
  // A final response that no wait has taken yet is newer than any that one has.
  const invite = newest && !newest.concluded && !(named instanceof SipMessage) ? newest : (taken?.sent ?? newest);
  const response = taken && taken.sent === invite ? taken.message : invite?.final;
  if (!invite || !response) throw new UsageError('There is no final response to acknowledge. Wait for one first.');
  if (!isSuccess(response)) return { leg: invite.leg, dialog: invite.dialog, invite, response };
  return { leg: invite.leg, dialog: agent.legs.dialogOf(response), invite, accepted: true };
}

function placePrack(agent: SipAgent, named: PlacementOptions['dialog']): Placement {
  const taken = agent.matched.findLast(
    ({ message }) => isReliable(message) && (!(named instanceof SipMessage) || message === named),
  );
  if (!taken?.dialog)
    throw new UsageError('There is no reliable provisional response to acknowledge. Wait for one first.');
  return { leg: taken.dialog.leg, dialog: taken.dialog, response: taken.message };
}

/** A request that answers a challenge or a redirect keeps the Call-ID and the tag of the first (RFC 3261 §8.1.3.5). */
function placeOutside(agent: SipAgent, draft: Draft, { dialog, redirect }: PlacementOptions): Placement {
  const last = agent.sentByHand.findLast(
    (sent) => !sent.dialog && (dialog === 'existing' || sent.message.method === draft.method),
  );
  const again = dialog === 'existing' || redirect !== undefined || (draft.authorize && last?.challenges !== undefined);
  if (dialog !== 'new' && draft.method === 'REGISTER' && agent.bindings.leg) return { leg: agent.bindings.leg };
  return { leg: dialog !== 'new' && again && last ? last.leg : agent.legs.create() };
}

export function place(agent: SipAgent, draft: Draft, options: PlacementOptions): Placement {
  const { method = '', target } = draft;
  const named = options.dialog;
  if (draft.bytes) return placeRaw(agent, SipMessage.parse(draft.bytes));
  // A text always has a Request-URI, so there it does not show the wish for a new dialog.
  const aimed =
    target !== undefined && !(draft.source && (NEEDS_CALL.has(method) || method === 'ACK' || method === 'CANCEL'));
  if (
    named === 'new' ||
    (named === undefined && (aimed || options.redirect || method === 'REGISTER' || method === 'PUBLISH'))
  )
    return placeOutside(agent, draft, options);
  if (method === 'ACK') return placeAck(agent, named);
  if (method === 'PRACK' && !draft.edits.some(({ name }) => name.toLowerCase() === 'rack'))
    return placePrack(agent, named);
  if (method === 'CANCEL') {
    const invite = lastInvite(agent, named, () => true);
    if (!invite) throw new UsageError('There is no INVITE to cancel.');
    return { leg: invite.leg, dialog: invite.dialog, invite };
  }
  const dialog = currentDialog(agent, method, named);
  if (
    dialog &&
    (dialog.leg.live || NEEDS_CALL.has(method) || target === undefined) &&
    (method !== 'OPTIONS' || dialog.leg.live)
  )
    return { leg: dialog.leg, dialog };
  if (named === 'existing' || method === 'OPTIONS') return placeOutside(agent, draft, options);
  throw new UsageError(
    `There is no dialog to send ${method} in. Give the request a target, or the option dialog: 'new'.`,
  );
}

function placeRaw(agent: SipAgent, message: SipMessage): Placement {
  const dialog = message.to?.tag ? agent.legs.dialogOf(message) : undefined;
  const leg =
    dialog?.leg ??
    agent.legs.find(message.callId, message.from?.tag ?? '') ??
    agent.legs.create(message.callId, message.from?.tag ?? '');
  const invite = message.method === 'ACK' ? dialog?.owesAck : undefined;
  return { leg, dialog, invite, accepted: invite !== undefined };
}

export function redirected(agent: SipAgent, draft: Draft, which: NonNullable<PlacementOptions['redirect']>): Draft {
  const sent = agent.sentByHand.findLast(
    ({ final }) => final !== undefined && final.status >= 300 && final.status < 400,
  );
  const targets = sent?.final ? redirectTargets(sent.final) : [];
  const uri = targets[['first', 'second', 'third'].indexOf(which)] ?? targets[0];
  if (uri === undefined) throw new UsageError('There is no redirect address: no 3xx with a Contact has come.');
  return { ...draft, uri, target: draft.target ?? sent?.message.to?.uri, direct: !isAtDevice(agent, uri) };
}

/** The request that `sendResponse` answers: the latest that a wait took and that is still open, or else the very latest. */
export function requestToAnswer(agent: SipAgent, to: string | SipMessage | undefined): Received {
  const named = ({ message, transaction }: Received): boolean =>
    transaction !== undefined && (to === undefined || to === message || to === message.method);
  const taken = agent.matched.filter(named);
  const latest = taken.at(-1);
  const received = latest?.automatic && !latest.confirmedByHand ? latest : (taken.findLast(isUnanswered) ?? latest);
  if (received) return received;
  throw new UsageError(
    `There is no ${typeof to === 'string' ? to : 'request'} to answer. Take one with waitRequest() first.`,
  );
}
