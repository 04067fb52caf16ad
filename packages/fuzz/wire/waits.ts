import { Activity, formatDuration } from '#core';
import type { SipMessage } from '#sip';
import { setImmediate as turn } from 'node:timers/promises';
import type { Change } from './change.ts';
import { Dialog } from './dialog.ts';
import type { Exchange } from './exchange.ts';
import type { Rig } from './rig.ts';
import type { Trial } from './trial.ts';
import { Death } from './verdict.ts';

const FIRST_PROBE_WAIT = 40;
const LONGEST_PROBE_WAIT = 500;
/** A device that holds everything up for this long has stalled. */
const STALL = 1000;
/** How long a valid request goes unanswered before we look whether the device is still there. */
const SUSPICION = 100;
/** Time for a legal request to be repeated twice. */
const LEGAL_PATIENCE = 1600;
/** No quick trial waits longer for what may never come. */
const LONGEST_GRACE = 250;
const HEALTH_INTERVAL = 250;
/** After this many silences, none of them a late answer, a device is taken to answer in order. */
const SILENCES_FOR_TRUST = 100;

function clamp(value: number, low: number, high: number): number {
  return Math.min(Math.max(value, low), high);
}

/**
 * Every wait for the device. Silence is not waited out: once a probe that was sent later has been answered, the device
 * has had its chance, and an answer that still comes is judged when it does. Waits add up what they asked for and not
 * the time that passed, so that a stall of our own is not held against the device.
 */
export class Waits {
  /** Something has been sent since the last probe. */
  dirty = true;
  readonly probe: 'OPTIONS' | 'BYE';
  readonly #rig: Rig;
  /** Running means of how long the first and the final response to each method take. */
  readonly #times = new Map<string, number>();
  readonly #givenUp = new WeakSet<Exchange>();
  #roundTrip = 1;
  #silences = 0;
  #hasReordered = false;

  constructor(rig: Rig) {
    this.#rig = rig;
    // RFC 3261 §15.1.2: a device that ignores OPTIONS still refuses a BYE for a call that it does not have.
    this.probe = rig.target.network.probe === false ? 'BYE' : 'OPTIONS';
  }

  async until(isDone: () => boolean, milliseconds: number): Promise<boolean> {
    const rig = this.#rig;
    return (await new Activity(rig, milliseconds, rig.releasing).until(() => isDone() || undefined)) ?? false;
  }

  /** Is given each response before its exchange is. Late ones count too, so a slow device is soon waited for. */
  learnFrom(exchange: Exchange, response: SipMessage): void {
    const { method, sentAt, status, final } = exchange;
    const time = Math.min(this.#rig.session.clock.now() - sentAt, LONGEST_GRACE);
    if (time < LONGEST_GRACE && this.#givenUp.has(exchange)) this.#hasReordered = true;
    const learn = (key: string): void => void this.#times.set(key, this.#usual(key) + (time - this.#usual(key)) / 8);
    if (status === undefined) learn(`first ${method}`);
    if (!final && response.status >= 200) learn(`final ${method}`);
  }

  async pause(milliseconds: number): Promise<void> {
    await this.until(() => false, milliseconds);
  }

  /** Waits for what the device owes, and throws if it dies meanwhile. */
  async forDuty(trial: Trial, isDone: () => boolean, limit: number = this.#rig.target.probeTimeout): Promise<boolean> {
    for (let waited = 0, wait = SUSPICION + 4 * this.#roundTrip; waited < limit; waited += wait, wait *= 2) {
      if (await this.until(isDone, Math.min(wait, limit - waited))) return true;
      await this.forLife(trial);
    }
    return isDone();
  }

  async forAnswer(trial: Trial, exchange: Exchange, manner: Change['manner'], isDone: () => boolean): Promise<void> {
    const isHeard = (): boolean => exchange.status !== undefined || exchange.passedOn;
    const isOver = (): boolean => isDone() || (exchange.flow?.open === false && exchange.status === undefined);
    if (manner === 'plain') return void (await this.forDuty(trial, isDone));
    const patience = manner === 'legal' ? Math.max(LEGAL_PATIENCE, trial.patience) : trial.patience;
    if (trial.patience > 0) await this.forDuty(trial, isOver, patience + 4 * this.#roundTrip);
    else if (!(await this.until(() => isHeard() || isOver(), this.#graceFor(trial, exchange))))
      await this.forLife(trial);
    // What was passed on lies in the callee's socket, which only a whole turn of the event loop is sure to read.
    for (let turns = 0; turns < 2 && !isHeard(); turns += 1) await turn();
    if (!isHeard()) return this.#giveUp(trial, exchange);
    if (manner === 'legal') await this.forDuty(trial, isDone, trial.patience > 0 ? undefined : LEGAL_PATIENCE);
    else await this.forProgress(isDone, exchange.method);
  }

  /** Waits a little for what an odd message may or may not bring about. */
  forProgress(isDone: () => boolean, method = 'INVITE'): Promise<boolean> {
    return this.until(isDone, clamp(5 * this.#usual(`final ${method}`), 15, LONGEST_GRACE) + 2 * this.#roundTrip);
  }

  /** Throws unless the device answers a probe. */
  async forLife(trial: Trial): Promise<void> {
    const { caller, session, target } = this.#rig;
    const probes: Exchange[] = [];
    const isAnswered = (): boolean => probes.some(({ status }) => status !== undefined);
    const started = session.clock.now();
    let [waited, wait] = [0, FIRST_PROBE_WAIT + 3 * this.#roundTrip];
    for (; waited < target.probeTimeout; waited += wait, wait = Math.min(2 * wait, LONGEST_PROBE_WAIT)) {
      probes.push(this.#sendProbe(trial));
      if (await this.until(isAnswered, wait)) break;
      if (await caller.port.isRefused()) throw new Death('crashed', 'Its SIP port is closed.');
    }
    if (!isAnswered())
      throw new Death('stopped answering', `No ${this.probe} was answered for ${formatDuration(target.probeTimeout)}.`);
    this.dirty = false;
    if (waited === 0) this.#roundTrip += (Math.min(session.clock.now() - started, wait) - this.#roundTrip) / 8;
    if (waited >= STALL)
      this.#stalled(trial, `It answered nothing for ${formatDuration(STALL)} or more, and then went on.`);
  }

  /** Throws unless the device is alive, and passes its health check. */
  async forHealth(trial: Trial): Promise<void> {
    const { health, probeTimeout } = this.#rig.target;
    if (this.dirty) await this.forLife(trial);
    const { clock } = this.#rig.session;
    const deadline = clock.now() + probeTimeout;
    const first = await health?.();
    for (let ailment = first, tries = 0; ailment !== undefined; tries += 1) {
      await this.forLife(trial);
      if (tries > 1 && clock.now() > deadline)
        throw new Death('became unhealthy', `For ${formatDuration(probeTimeout)}, ${ailment}.`);
      await this.pause(HEALTH_INTERVAL);
      ailment = await health?.();
    }
    if (first !== undefined) this.#stalled(trial, `For a while, ${first}.`);
  }

  #usual(key: string): number {
    return this.#times.get(key) ?? this.#roundTrip;
  }

  /** Where answers come in order, the probe can follow at once: what has not come before its answer will not come. */
  #graceFor(trial: Trial, { method }: Exchange): number {
    const isTrusted = this.#silences >= SILENCES_FOR_TRUST && !this.#hasReordered;
    if (isTrusted && trial.calls.length === 0 && this.#rig.caller.port.transport === 'udp') return 0;
    return clamp(3 * this.#usual(`first ${method}`), 2, LONGEST_GRACE);
  }

  #giveUp(trial: Trial, exchange: Exchange): void {
    if (trial.calls.length > 0) return;
    this.#silences += 1;
    this.#givenUp.add(exchange);
  }

  #stalled(trial: Trial, detail: string): void {
    trial.blame({ fault: 'stalled', detail, rule: 'RFC 3261 §26.1.5', cause: '' });
  }

  #sendProbe(trial: Trial): Exchange {
    const { caller, deviceUri } = this.#rig;
    const identity = Dialog.identityOf(trial, caller, deviceUri);
    const to = this.probe === 'BYE' ? `${identity.to};tag=${trial.newName()}` : identity.to;
    const onSent = (probe: Exchange): void => void (probe.isProbe = true);
    return new Dialog(this.#rig, trial, caller, { ...identity, to }).send({ method: this.probe }, { onSent });
  }
}
