import * as sip from '#sip';
import type { Attempt, Outcome, Refusal } from './attempt.ts';
import type { Bridge } from './bridge.ts';
import type { Stop } from './history.ts';
import { identityHeaders, presented } from './identity.ts';
import type { Leg } from './leg.ts';
import type { Switchboard } from './switchboard.ts';

/** RFC 3326 §3.1: it keeps a phone from counting the call as missed. */
const ANSWERED_ELSEWHERE = ['SIP;cause=200;text="Call completed elsewhere"'];
const EXPLANATIONS = ['Reason', 'Retry-After', 'Warning'];
/** These speak of the PBX's own INVITE, so the caller could do nothing about them. */
const NOT_THE_CALLERS: Readonly<Record<number, number>> = {
  401: 403,
  407: 403,
  420: 502,
  421: 502,
  422: 502,
  503: 500,
};

export const NO_ANSWER: Refusal = { status: 480, reason: 'No Answer' };

export interface Phone {
  readonly uri: string;
  readonly flow?: sip.Flow;
}

export interface Callee {
  readonly user: string | undefined;
  readonly phones: readonly Phone[];
  readonly stop: Stop;
  /** Milliseconds until the ringing ends on `NO_ANSWER`. */
  readonly patience: number;
}

function refusalOf({ miss, sent }: sip.CallState): Refusal {
  const response = sent?.final;
  if (!response || response.status < 300) return { status: response ? 502 : miss?.output === 'Timeout' ? 408 : 480 };
  const { status, reason } = response;
  const replaced = NOT_THE_CALLERS[status];
  if (replaced) return { status: replaced };
  const sound = !response.problems.some(({ severity }) => severity === 'error');
  const passed = [...EXPLANATIONS, ...(status === 405 ? ['Allow'] : []), ...(status === 415 ? ['Accept'] : [])];
  return {
    status: status < 700 ? status : 502,
    ...(sound && { reason, headers: Object.fromEntries(passed.map((name) => [name, response.headers(name)])) }),
    ...(status < 380 && { targets: sip.redirectTargets(response) }),
  };
}

/** RFC 3261 §16.7 step 6: the lowest class, and there what a phone said before what stands for silence. */
function best(refusals: readonly Refusal[]): Refusal {
  const rank = ({ status, reason }: Refusal): number => 2 * Math.floor(status / 100) + Number(reason === undefined);
  return refusals.toSorted((a, b) => rank(a) - rank(b))[0] ?? { status: 480 };
}

function invite(board: Switchboard, attempt: Attempt, callee: Callee, phone: Phone, stop: Stop): Leg | Refusal {
  const { caller, history, maxForwards = 70, parts = [], room } = attempt;
  const hop = board.wire.hopTo(phone.uri, phone.flow);
  if (!hop) return { status: 480 };
  const leg = board.newLeg({ hop, user: callee.user, identity: presented(caller) });
  if (!leg) return { status: 503 };
  if (room !== undefined) leg.speakFor(room);
  const uriOf = (user: string): string => board.wire.uriOf(user, hop.transport);
  const options = {
    headers: {
      ...attempt.headers,
      ...identityHeaders(caller, uriOf(caller.user)),
      ...history.headersFor(stop),
      To: `<${callee.user === undefined ? phone.uri : uriOf(callee.user)}>`,
      'Max-Forwards': maxForwards,
    },
    codecs: attempt.codecs,
    srtp: attempt.srtp || undefined,
    parts: parts.length > 0 ? parts.map(partToSend) : undefined,
    authenticate: false,
    followRedirects: false,
  };
  // RFC 3261 §19.1.1: a Request-URI has no headers.
  void leg.attempt((activity) => sip.dial(leg, activity, phone.uri.replace(/\?[^@]*$/, ''), options));
  leg.begin();
  return leg;
}

function partToSend({ type, body, fields }: sip.BodyPart): sip.CustomPart {
  const named = (name: string): sip.Field | undefined => fields.find((own) => sip.canonicalName(own.name) === name);
  const rest = fields.filter((field) => field !== named('content-type') && field !== named('content-length'));
  const headers = Object.fromEntries(rest.map(({ name, value }) => [name, value]));
  return { type: named('content-type')?.value ?? type, body, headers, ignoreSdp: true };
}

/** Rings all of a callee's phones at once. The first to answer wins, and the others are cancelled. */
export function ringAll(board: Switchboard, attempt: Attempt, callee: Callee): Promise<Outcome> {
  const { waiting, history } = attempt;
  if (waiting?.over) return Promise.resolve({ status: 487 });
  return new Promise((resolve) => {
    const ringing = new Map<Leg, { readonly stop: Stop; unwatch(): void }>();
    const refusals: Refusal[] = [];
    const finish = (outcome: Outcome, reasons: readonly string[] = []): void => {
      timer.cancel();
      waiting?.ended.removeEventListener('abort', abandon);
      for (const [leg, { stop }] of ringing) {
        release(leg);
        stop.status = outcome === NO_ANSWER ? 408 : 487;
        leg.hangUp(reasons);
      }
      resolve(outcome);
    };
    const release = (leg: Leg): void => {
      ringing.get(leg)?.unwatch();
      ringing.delete(leg);
      leg.pickUp = undefined;
    };
    const connect = (answered?: Leg): Bridge => {
      const bridge = board.newBridge('call');
      if (answered) bridge.add(answered);
      finish(bridge, ANSWERED_ELSEWHERE);
      return bridge;
    };
    const conclude = (leg: Leg, stop: Stop): void => {
      release(leg);
      if (leg.call.state === 'connected' && !leg.call.miss && !leg.over) return void connect(leg);
      const refusal = refusalOf(leg.call);
      leg.hangUp();
      stop.status = refusal.status;
      refusals.push(refusal);
      if (refusal.status >= 600) finish(refusal, [`SIP;cause=${refusal.status}`]);
      else if (ringing.size === 0) finish(best(refusals));
    };
    const watch = (leg: Leg, stop: Stop): void => {
      let told: sip.SipMessage | undefined;
      const look = (): void => {
        if (!leg.call.dialing || leg.over) return conclude(leg, stop);
        const response = leg.call.sent?.provisional;
        if (!response || response === told || response.status <= 100) return;
        told = response;
        const early = response.sdp === undefined ? undefined : leg;
        attempt.onProgress?.({ status: response.status, reliable: response.hasToken('Require', '100rel'), early });
      };
      leg.watchers.add(look);
      leg.pickUp = connect;
      ringing.set(leg, { stop, unwatch: () => void leg.watchers.delete(look) });
    };
    const abandon = (): void => finish({ status: 487 }, waiting?.reasons);
    const timer = board.clock.after(callee.patience, () => finish(NO_ANSWER));
    waiting?.ended.addEventListener('abort', abandon);
    for (const phone of callee.phones) {
      const stop = history.ring(callee.stop, phone.uri);
      const leg = invite(board, attempt, callee, phone, stop);
      if ('status' in leg) refusals.push(leg);
      else watch(leg, stop);
    }
    if (ringing.size === 0) finish(best(refusals));
  });
}
