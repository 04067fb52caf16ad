import { parseUri, sameUri } from '#sip';
import { isRefusal, type Attempt, type Outcome } from './attempt.ts';
import type { DiversionReason, Stop } from './history.ts';
import { NO_ANSWER, ringAll } from './ringing.ts';
import type { Service } from './services.ts';
import type { Switchboard } from './switchboard.ts';

/** Milliseconds of ringing before a call is forwarded, or find-me goes on. */
export const NO_ANSWER_TIME = 8000;
export const LONGEST_RINGING = 180_000;
/** Of one call: forwardings in a row, and users and contacts in all. */
export const MOST_FORWARDINGS = 5;
const MOST_TARGETS = 64;

export const NUMBERS = {
  answer: 'music',
  ringing: 'ringing',
  park: '*68',
  retrieve: '*88',
  pickup: '**',
  conferenceFactory: 'conference',
} as const;

/** How a call came to a number. */
interface Way {
  readonly stop: Stop;
  /** The user on whose behalf it is dialled. */
  readonly dialler: string | undefined;
  /** The users that have passed the call on. */
  readonly passed: readonly string[];
}

/** Finds what a URI leads to, and rings it. `dialler` is the user whose outgoing calls may be screened. */
export function reach(board: Switchboard, attempt: Attempt, uri: string, dialler?: string): Promise<Outcome> {
  return reachUri(board, attempt, uri, { stop: attempt.history.first, dialler, passed: [] });
}

async function reachUri(board: Switchboard, attempt: Attempt, text: string, way: Way): Promise<Outcome> {
  const uri = parseUri(text);
  if (!uri) return { status: 416 };
  if (way.passed.length > MOST_FORWARDINGS || attempt.history.length > MOST_TARGETS) return { status: 482 };
  const number = uri.user ?? '';
  if (way.dialler !== undefined && board.services.of(way.dialler, 'screenOutgoing')?.includes(number))
    return { status: 403 };
  if (board.wire.isOurs(text))
    return board.hasAccount(number) ? reachUser(board, attempt, number, way) : reachNumber(board, attempt, number);
  // A redirect or a transfer may name a phone itself.
  const binding = board.registrar.lookup(number).find(({ contact }) => sameUri(contact.uri, text));
  const phones = [{ uri: text, flow: binding?.flow }];
  const callee = { user: binding && number, phones, stop: way.stop, patience: LONGEST_RINGING };
  return followRedirect(board, attempt, await ringAll(board, attempt, callee), text, way);
}

function ringForever({ clock }: Switchboard, { waiting, onProgress }: Attempt): Promise<Outcome> {
  onProgress?.({ status: 180 });
  return new Promise((resolve) => {
    const timer = clock.after(LONGEST_RINGING, () => resolve(NO_ANSWER));
    waiting?.ended.addEventListener('abort', () => {
      timer.cancel();
      resolve({ status: 487 });
    });
  });
}

function reachNumber(board: Switchboard, attempt: Attempt, number: string): Outcome | Promise<Outcome> {
  const { places } = board;
  const after = (prefix: string): string | undefined =>
    number.startsWith(prefix) && board.hasAccount(number.slice(prefix.length))
      ? number.slice(prefix.length)
      : undefined;
  const [parkAt, retrieveFrom, pickUpAt] = [NUMBERS.park, NUMBERS.retrieve, NUMBERS.pickup].map(after);
  // What follows needs a leg that is there to enter it.
  if (!attempt.waiting || attempt.room !== undefined) return { status: 404 };
  if (number === NUMBERS.answer) return board.newBridge('waiting');
  if (number === NUMBERS.ringing) return ringForever(board, attempt);
  if (number === NUMBERS.conferenceFactory) return places.newRoom(attempt.waiting);
  if (places.isRoom(number)) return places.room(number);
  if (parkAt) return places.park(parkAt);
  if (retrieveFrom) return places.retrieve(retrieveFrom);
  const ringing = pickUpAt === undefined ? undefined : board.findLeg(({ user, pickUp }) => user === pickUpAt && pickUp);
  return ringing?.pickUp?.() ?? { status: 404 };
}

/** Tries each target in turn, until one answers or declines for good. */
async function divert(
  board: Switchboard,
  attempt: Attempt,
  { by, targets, reason }: { by: string; targets: readonly string[]; reason: DiversionReason },
  way: Way,
): Promise<Outcome> {
  let outcome: Outcome = { status: 480 };
  for (const [index, target] of targets.entries()) {
    if (attempt.waiting?.over) break;
    attempt.onProgress?.({ status: 181 });
    const stop = attempt.history.divert(way.stop, target, reason);
    const own = reason === 'follow-me' || index < targets.length - 1 ? { ...attempt, impatient: true } : attempt;
    outcome = await reachUri(board, own, target, { stop, dialler: by, passed: [...way.passed, by] });
    if (!isRefusal(outcome) || outcome.status >= 600) break;
  }
  return outcome;
}

function followRedirect(
  board: Switchboard,
  attempt: Attempt,
  outcome: Outcome,
  by: string,
  way: Way,
): Outcome | Promise<Outcome> {
  if (!isRefusal(outcome) || outcome.status >= 400) return outcome;
  const targets = (outcome.targets ?? []).filter((target) => parseUri(target)).slice(0, MOST_FORWARDINGS);
  return divert(board, attempt, { by, targets, reason: 'deflection' }, way);
}

async function reachUser(board: Switchboard, attempt: Attempt, user: string, way: Way): Promise<Outcome> {
  const { caller } = attempt;
  const service = (name: Service): readonly string[] | undefined => board.services.of(user, name);
  const forward = (name: Service, reason: DiversionReason): Promise<Outcome> | undefined => {
    const beside = board.wire.transportOf(way.stop.uri);
    const targets = service(name)?.map((target) => board.wire.uriOf(target, beside));
    return targets && divert(board, attempt, { by: user, targets, reason }, way);
  };
  if (way.passed.includes(user)) return { status: 482 };
  if (service('screenIncoming')?.includes(caller.user)) return { status: 403 };
  // RFC 5079 §3
  if (service('rejectAnonymous') && caller.anonymous) return { status: 433 };
  const forwarded = forward('forwardAlways', 'unconditional') ?? forward('findMe', 'follow-me');
  if (forwarded) return forwarded;
  if (service('doNotDisturb')) return { status: 480, reason: 'Do Not Disturb' };
  const phones = board.registrar.lookup(user).map(({ contact, flow }) => ({ uri: contact.uri, flow }));
  if (phones.length === 0) return forward('forwardNoAnswer', 'unavailable') ?? { status: 480 };
  const patience = service('forwardNoAnswer') || attempt.impatient ? NO_ANSWER_TIME : LONGEST_RINGING;
  const isBusy = service('busyOnBusy') && board.callsOf(user).length > 0;
  const outcome = isBusy ? { status: 486 } : await ringAll(board, attempt, { user, phones, stop: way.stop, patience });
  if (outcome === NO_ANSWER) return forward('forwardNoAnswer', 'no-answer') ?? outcome;
  if (isRefusal(outcome) && [486, 600].includes(outcome.status)) return forward('forwardBusy', 'user-busy') ?? outcome;
  return followRedirect(board, attempt, outcome, user, way);
}
