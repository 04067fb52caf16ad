import type { Clock, Ledger } from '#core';
import type { SipMessage } from '../message/index.ts';
import type { CallState } from './call.ts';
import type { Dialog, Leg } from './dialog.ts';
import type { Sent } from './exchanges.ts';

/** RFC 3261 §8.1.3.1 */
const TIMED_OUT = 408;
const NO_TRANSPORT = 503;

/** A request with its retries. Times are since 1970, but for `progress` and `final`, which are since `began`. */
export interface Lap {
  readonly began: number;
  progress: number | undefined;
  /** Undefined if no response has ended the latest try. */
  final: number | undefined;
  status: number;
  settled: boolean;
}

function isChallenge(status: number): boolean {
  return status === 401 || status === 407;
}

function retried(lap: Lap | undefined, now: number): Lap {
  if (!lap || lap.settled)
    return { began: now, progress: undefined, final: undefined, status: TIMED_OUT, settled: false };
  lap.final = undefined;
  lap.status = TIMED_OUT;
  return lap;
}

function endedCall(dialog: Dialog | undefined): CallState | undefined {
  const call = dialog?.leg.call;
  return call?.dialog === dialog && call?.answeredAt !== undefined ? call : undefined;
}

/** Takes RFC 6076's measures of one party under load, from what is on the wire. */
export class Stopwatch {
  readonly #ledger: Ledger;
  readonly #clock: Clock;
  /** The calls of a party that only switches services are none of the load's. */
  readonly #timesCalls: boolean;
  #registration: Lap | undefined;

  constructor(ledger: Ledger, clock: Clock, timesCalls: boolean) {
    this.#ledger = ledger;
    this.#clock = clock;
    this.#timesCalls = timesCalls;
  }

  sent({ message, leg: { call }, dialog }: Sent): void {
    const now = this.#clock.now();
    const ended = message.method === 'BYE' ? endedCall(dialog) : undefined;
    if (ended) ended.hangingUp = retried(ended.hangingUp, now);
    else if (call?.sent?.message === message && this.#timesCalls) call.settingUp = retried(call.settingUp, now);
    else if (message.method === 'REGISTER' && message.header('Contact') && message.header('Expires') !== '0')
      this.#registration = retried(this.#registration, now);
  }

  responded(sent: Sent, { status }: SipMessage): void {
    const lap = this.#lapOf(sent);
    if (!lap || status === 100) return;
    const elapsed = this.#clock.now() - lap.began;
    if (status < 200) return void (lap.progress ??= elapsed);
    lap.final = elapsed;
    this.#ended(sent, lap, status);
  }

  failed(sent: Sent): void {
    const lap = this.#lapOf(sent);
    if (lap) this.#ended(sent, lap, sent.failure?.output === 'Timeout' ? TIMED_OUT : NO_TRANSPORT);
  }

  /** The request was never written, since no way to the device was found. */
  unsent(method: string | undefined, { call }: Leg, dialog: Dialog | undefined): void {
    const now = this.#clock.now();
    const ended = method === 'BYE' ? endedCall(dialog) : undefined;
    if (ended)
      return this.#endBye(
        ended,
        Object.assign((ended.hangingUp = retried(ended.hangingUp, now)), { status: NO_TRANSPORT }),
      );
    if (method === 'REGISTER') {
      this.#registration = undefined;
      this.#ledger.conclude('register', NO_TRANSPORT);
    } else if (method === 'INVITE' && !dialog && this.#timesCalls) {
      if (call?.settingUp) call.settingUp.settled = true;
      this.#ledger.conclude('invite', NO_TRANSPORT);
    }
  }

  /** For a callee whose caller is not ours, and so does not measure the call. */
  answered(call: CallState): void {
    call.answeredAt = this.#clock.now();
  }

  hungUpOn(dialog: Dialog): void {
    const call = endedCall(dialog);
    if (call) this.#endSession(call, 200, this.#clock.now());
  }

  /** A refusal may still be followed by another try, so failures are entered only when the party is done. */
  settleAttempts(calls: readonly CallState[], hasVerdict: boolean): void {
    for (const { settingUp: lap } of calls) {
      if (!lap || lap.settled) continue;
      lap.settled = true;
      if (!hasVerdict && lap.final === undefined) continue;
      this.#ledger.conclude('invite', lap.status);
      if (lap.final === undefined) continue;
      this.#ledger.measure('setupFailed', lap.final);
      this.#ledger.measure('srdFailed', lap.progress ?? lap.final);
    }
    const lap = this.#registration;
    this.#registration = undefined;
    if (lap && !lap.settled && hasVerdict) this.#endRegistration(lap);
  }

  /** For a BYE that was given up on. */
  settleSessions(calls: readonly CallState[]): void {
    for (const call of calls) if (call.hangingUp && !call.hangingUp.settled) this.#endBye(call, call.hangingUp);
  }

  #lapOf(sent: Sent): Lap | undefined {
    const { method } = sent.message;
    const { call } = sent.leg;
    let lap = call?.sent === sent ? call.settingUp : undefined;
    if (method === 'BYE') lap = endedCall(sent.dialog)?.hangingUp;
    else if (method === 'REGISTER') lap = this.#registration;
    return lap?.settled ? undefined : lap;
  }

  #ended({ message: { method }, leg }: Sent, lap: Lap, status: number): void {
    const call = leg.call as CallState;
    lap.status = status;
    if (isChallenge(status)) return;
    if (method === 'REGISTER') this.#endRegistration(lap);
    else if (method === 'BYE') this.#endBye(call, lap);
    else if (status < 300 && lap.final !== undefined) {
      lap.settled = true;
      call.answeredAt = lap.began + lap.final;
      this.#ledger.conclude('invite', status);
      this.#ledger.measure('setup', lap.final);
      this.#ledger.measure('srd', lap.progress ?? lap.final);
    }
  }

  #endRegistration(lap: Lap): void {
    lap.settled = true;
    this.#ledger.conclude('register', lap.status);
    if (lap.final !== undefined) this.#ledger.measure(lap.status < 300 ? 'rrd' : 'rrdFailed', lap.final);
  }

  /** RFC 6076 §4.4 leaves a BYE that timed out from SDD, and §4.5.2 counts the call up to the timeout. */
  #endBye(call: CallState, lap: Lap): void {
    lap.settled = true;
    if (lap.final !== undefined) this.#ledger.measure(lap.status < 300 ? 'sdd' : 'sddFailed', lap.final);
    this.#endSession(call, lap.status, lap.final === undefined ? this.#clock.now() : lap.began);
  }

  #endSession(call: CallState, status: number, time: number): void {
    const { answeredAt } = call;
    if (answeredAt === undefined) return;
    call.answeredAt = undefined;
    this.#ledger.measure(status < 300 ? 'sdt' : 'sdtFailed', time - answeredAt);
    if (call.sent) this.#ledger.conclude('session', status);
  }
}
