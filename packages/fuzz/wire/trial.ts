import type { MessageEntry } from '#core';
import { MAGIC_COOKIE, type SipMessage } from '#sip';
import { MAX_BYTES } from '../message/edit.ts';
import { chosen, write, type Line, type Written } from '../message/lines.ts';
import { strangersIn } from '../message/strangers.ts';
import type { Call } from './call.ts';
import type { Change } from './change.ts';
import type { Exchange } from './exchange.ts';
import { NOT_APPLICABLE, Withheld, type Verdict } from './verdict.ts';

/** A device that floods one case loses the rest of its ladder, and of its verdicts. */
const MAX_MESSAGES = 200;
const MAX_VERDICTS = 16;

/** The message that a case is about. */
export interface Specimen {
  /** All that the valid message might have had. */
  readonly lines: readonly Line[];
  readonly valid: string;
  readonly sent: Written;
}

/** One run of one case: what was sent, what came of it, and what is held against the device. */
export class Trial {
  /** Stands in its branches, tags and Call-IDs, so that a response is known by whichever of them is left. */
  readonly token: string;
  /** How long it waits for an answer that a quick trial, with 0, leaves to come late. */
  readonly patience: number;
  readonly exchanges: Exchange[] = [];
  readonly calls: Call[] = [];
  readonly verdicts: Verdict[] = [];
  readonly messages: MessageEntry[] = [];
  specimen: Specimen | undefined;
  /** More than its set-up has been sent. */
  hasBegun = false;
  /** The answer to the case's message. */
  status: number | undefined;
  /** That answer may say nothing of the message. */
  foundBusy = false;
  /** What our callee does with a new call. */
  callee: 'answer' | 'ring' = 'answer';
  /** The device has been asked to do things of its own accord, or has been sent a response that it may pass on. */
  unpredictable = false;
  closed = false;
  onLateVerdict: ((verdict: Verdict) => void) | undefined;
  #names = 0;
  #records = true;

  constructor(token: string, patience: number) {
    this.token = token;
    this.patience = patience;
  }

  /** It ends in a letter, so that to alter its last character does not make it the next one. */
  newName(): string {
    return `${this.token}${String(++this.#names).padStart(3, '0')}q`;
  }

  newBranch(): string {
    return MAGIC_COOKIE + this.newName();
  }

  /** Writes the case's message, unless it is too long or names an address that the valid one does not. */
  spoil(lines: readonly Line[], change: Change): Specimen {
    const picked = chosen(lines, change.line, change.without);
    const [valid, sent] = [write(picked), change.write(picked)];
    if (!sent) throw new Withheld(NOT_APPLICABLE);
    if (sent.text.length > MAX_BYTES) throw new Withheld('would not fit a datagram');
    if (change.manner !== 'plain' && strangersIn(sent.text, valid).length > 0)
      throw new Withheld("might name somebody else's address");
    this.hasBegun = true;
    return (this.specimen = { lines, valid, sent });
  }

  exchangeOf(response: SipMessage): Exchange | undefined {
    let [best, bestFit]: [Exchange | undefined, number] = [undefined, 1];
    const isOwn = response.bytes.includes(this.token);
    for (const exchange of this.exchanges) {
      // With no token, it answers a request that was cut short before the first, and maybe an earlier case's.
      if (!isOwn && exchange.sent.bytes.includes(this.token)) continue;
      const fit = exchange.fit(response);
      if (fit >= bestFit) [best, bestFit] = [exchange, fit];
    }
    return best;
  }

  record(entry: MessageEntry): void {
    if (this.#records && this.messages.length < MAX_MESSAGES) this.messages.push(entry);
  }

  stopRecording(): void {
    this.#records = false;
  }

  blame(verdict: Verdict): void {
    const isKnown = this.verdicts.some(({ fault, cause }) => fault === verdict.fault && cause === verdict.cause);
    if (isKnown || this.verdicts.length >= MAX_VERDICTS) return;
    this.verdicts.push(verdict);
    if (this.closed) this.onLateVerdict?.(verdict);
  }

  close(): void {
    this.closed = true;
    this.stopRecording();
    for (const { repeats } of this.exchanges) repeats?.cancel();
  }
}
