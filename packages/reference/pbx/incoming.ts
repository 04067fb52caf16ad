import { parseSdp } from '#sdp';
import * as sip from '#sip';
import { isRefusal, type Attempt, type Outcome, type Progress, type Refusal } from './attempt.ts';
import { reach } from './dial-plan.ts';
import { History } from './history.ts';
import { callerOf } from './identity.ts';
import type { Leg } from './leg.ts';
import { MOST_IN_CONFERENCE } from './places.ts';
import { legNamed } from './replaces.ts';
import { readCode } from './services.ts';
import type { Switchboard } from './switchboard.ts';

/** What a caller says to the callee, and not to the PBX. */
const PASSED_ON = ['Subject', 'Priority', 'Referred-By'];
/** Of one call. A callee that sends more is not echoed. */
const MOST_PROVISIONALS = 32;

function refuse(leg: Leg, { status, reason, headers }: Refusal): void {
  const received = leg.call.received as sip.Received;
  if (sip.isUnanswered(received)) leg.respond(received, { ...sip.statusOf(status, headers), reason });
}

async function answer(leg: Leg): Promise<void> {
  const answered = await leg.inTurn((activity) => sip.answerCall(leg, activity, leg.call, {}));
  // RFC 3261 §13.3.1.4: a 2xx that is never acknowledged ends the call.
  if (!answered) leg.hangUp();
}

function tellProgress(leg: Leg, { status, reliable: wanted, early }: Progress): void {
  const { call, line } = leg;
  const required = call.invite.hasToken('Require', '100rel');
  const reliable = required || (wanted === true && call.invite.hasToken('Supported', '100rel'));
  if (early) {
    line.hear([early.line]);
    early.line.hear([line]);
  }
  void leg
    .inTurn(async (activity) => {
      if (leg.over) return;
      if (early || status === 180) await sip.ring(leg, activity, call, { earlyMedia: early !== undefined, reliable });
      else if (!required) await sip.sendResponse(leg, activity, sip.ringingInvite(call), sip.statusOf(status));
    })
    // RFC 3262 §3: with no PRACK, the INVITE gets a 5xx.
    .then((told) => told || leg.hangUp());
}

/** The callee is offered the caller's choice first, so that most calls are in one codec. */
function mediaOf({ codecs }: sip.SipAgent['settings'], sdp: string | undefined): Pick<Attempt, 'codecs' | 'srtp'> {
  const audio = parseSdp(sdp ?? '').media.find(({ type, port }) => type === 'audio' && port !== 0);
  const offered = (audio?.codecs ?? []).flatMap(({ name }) =>
    codecs.filter((own) => own.toLowerCase() === name.toLowerCase()),
  );
  return { codecs: [...new Set([...offered, ...codecs])], srtp: /SAVP/i.test(audio?.protocol ?? '') };
}

function attemptOf(board: Switchboard, leg: Leg, user: string): Attempt {
  const { invite } = leg.call;
  let provisionals = 0;
  const caller = callerOf(invite, user, board.services.of(user, 'hideIdentity') !== undefined);
  leg.anonymous = caller.anonymous === true;
  return {
    caller,
    history: new History(invite.uri, invite),
    waiting: leg,
    // RFC 7332
    maxForwards: Number(invite.header('Max-Forwards') ?? 71) - 1,
    headers: Object.fromEntries(PASSED_ON.map((name) => [name, invite.headers(name).slice(0, 1)])),
    parts: invite.parts.filter(({ type }) => type !== 'application/sdp'),
    ...mediaOf(leg.settings, invite.sdp),
    onProgress: (progress) => void ((provisionals += 1) <= MOST_PROVISIONALS && tellProgress(leg, progress)),
  };
}

/** RFC 3891 §3. Any account may replace a call that it can name. */
function replace(board: Switchboard, leg: Leg, replaces: string): Outcome {
  const old = legNamed(board, replaces);
  if ('status' in old) return old;
  const { bridge, pickUp } = old;
  bridge?.replace(old, leg);
  return bridge ?? pickUp?.() ?? { status: 481 };
}

/** RFC 3911 §4: the call becomes a conference. */
function join(board: Switchboard, header: string): Outcome {
  const named = legNamed(board, header);
  if ('status' in named) return named;
  const { bridge } = named;
  if (!bridge || bridge.kind === 'waiting') return { status: 488 };
  if (bridge.members.size >= MOST_IN_CONFERENCE) return { status: 486 };
  if (bridge.kind === 'call') bridge.onLeft = (): void => void (bridge.members.size <= 2 && (bridge.kind = 'call'));
  bridge.kind = 'conference';
  return bridge;
}

function destinationOf(board: Switchboard, leg: Leg, user: string): Outcome | Promise<Outcome> {
  const { invite } = leg.call;
  const [replaces, joins] = [invite.headers('Replaces'), invite.headers('Join')];
  if (replaces.length + joins.length > 1) return { status: 400 };
  if (replaces[0] !== undefined) return replace(board, leg, replaces[0]);
  if (joins[0] !== undefined) return join(board, joins[0]);
  return reach(board, attemptOf(board, leg, user), invite.uri, user);
}

/** Sees a new call through, from `user`, whose INVITE has passed the checks that need no leg. */
export async function takeCall(board: Switchboard, leg: Leg, user: string): Promise<void> {
  const { call } = leg;
  const { invite } = call;
  const received = call.received as sip.Received;
  sip.adopt(leg, call);
  const tooShort = sip.refusalOfInterval(leg, invite);
  if (tooShort) return leg.respond(received, tooShort);
  if (invite.sdp !== undefined && !leg.mediaOf(call.leg, undefined).acceptable(invite.sdp))
    return leg.respond(received, sip.noCommonMedia(leg));
  sip.applySdp(leg, received);
  const code = readCode(sip.parseUri(invite.uri)?.user ?? '');
  if (code) {
    board.services.set(user, code.service, code.targets);
    await answer(leg);
    return leg.hangUp();
  }
  // RFC 3261 §13.3.1
  const expires = Math.min(sip.seconds(invite.header('Expires')) ?? 3600, 3600);
  const expiry = board.clock.after(expires * 1000, () => refuse(leg, { status: 487 }));
  const outcome = await Promise.resolve(destinationOf(board, leg, user)).finally(() => expiry.cancel());
  if (isRefusal(outcome)) return refuse(leg, outcome);
  if (leg.bridge !== outcome) outcome.add(leg);
  if (!leg.over) await answer(leg);
}
