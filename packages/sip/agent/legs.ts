import { NOTHING, SmallMap } from '#core';
import type { SipMessage } from '../message/index.ts';
import { randomToken } from '../transaction/identifiers.ts';
import { Leg, type Dialog } from './dialog.ts';

/** Past this many Call-IDs, those with nothing going on are forgotten, oldest first. */
export const REMEMBERED_CALL_IDS = 1000;

/** And so within one Call-ID, which a device may use for every keep-alive. */
const LEGS_PER_CALL_ID = 16;

/** Is told which Call-IDs a party has. */
export interface CallIdListener {
  onCallId(callId: string, isKnown: boolean): void;
}

/** A party's legs, oldest first. */
export class Legs {
  readonly #byCallId = new SmallMap<readonly Leg[]>();
  readonly #listener: CallIdListener | undefined;
  #all: readonly Leg[] | undefined = NOTHING;

  constructor(listener?: CallIdListener) {
    this.#listener = listener;
  }

  get all(): readonly Leg[] {
    return (this.#all ??= [...this.#byCallId.values()].flat());
  }

  get callIds(): Iterable<string> {
    return this.#byCallId.keys();
  }

  get dialogs(): Dialog[] {
    return this.all.flatMap((leg) => leg.dialogs);
  }

  withCallId(callId: string | undefined): readonly Leg[] {
    return this.#byCallId.get(callId ?? '') ?? NOTHING;
  }

  find(callId: string | undefined, localTag: string | undefined): Leg | undefined {
    return this.withCallId(callId).findLast((leg) => leg.localTag === localTag);
  }

  findDialog(
    callId: string | undefined,
    localTag: string | undefined = '',
    remoteTag: string | undefined = '',
  ): Dialog | undefined {
    for (const leg of this.withCallId(callId)) {
      for (const dialog of leg.dialogs)
        if (dialog.localTag === localTag && dialog.remoteTag === remoteTag) return dialog;
    }
    return undefined;
  }

  /** The dialog of a message, whichever way it went. */
  dialogOf({ callId, from, to }: SipMessage): Dialog | undefined {
    return this.findDialog(callId, from?.tag, to?.tag) ?? this.findDialog(callId, to?.tag, from?.tag);
  }

  create(callId: string = randomToken(24), localTag: string = randomToken(10)): Leg {
    const leg = new Leg(callId, localTag);
    this.#forgetOne();
    const others = this.withCallId(callId);
    const idle = others.length >= LEGS_PER_CALL_ID ? others.find(({ live }) => !live) : undefined;
    this.#set(callId, others.length === 0 ? [leg] : [...others.filter((own) => own !== idle), leg]);
    return leg;
  }

  /** Takes a Call-ID on before it has a leg. */
  expect(callId: string): void {
    this.#forgetOne();
    this.#set(callId, this.withCallId(callId));
  }

  /** For a leg that nothing has been sent on yet. */
  rename(leg: Leg, callId: string, localTag: string): Leg {
    const others = this.withCallId(leg.callId).filter((own) => own !== leg);
    if (others.length > 0) this.#set(leg.callId, others);
    else this.#forget(leg.callId);
    this.#set(callId, [...this.withCallId(callId), Object.assign(leg, { callId, localTag })]);
    return leg;
  }

  #set(callId: string, legs: readonly Leg[]): void {
    this.#byCallId.set(callId, legs);
    this.#all = this.#byCallId.size === 1 ? legs : undefined;
    this.#listener?.onCallId(callId, true);
  }

  #forget(callId: string): void {
    this.#byCallId.delete(callId);
    this.#all = undefined;
    this.#listener?.onCallId(callId, false);
  }

  #forgetOne(): void {
    if (this.#byCallId.size < REMEMBERED_CALL_IDS) return;
    for (const callId of this.callIds) {
      if (!this.withCallId(callId).some((leg) => leg.live)) return this.#forget(callId);
    }
  }
}
