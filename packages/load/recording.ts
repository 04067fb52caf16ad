import type { Ledger, MessageEntry } from '#core';

/** Why a call failed. */
export interface CallFailure {
  /** The same for calls that failed alike, such as `caller makeCall: Rejected 503`. May hold a device's text. */
  readonly cause: string;
  /** Asked only for the first failures. */
  detail(): { readonly text: string; readonly messages: readonly MessageEntry[] };
}

/** What the engine reports as it goes. `scenario` is a place in the mix, and times are milliseconds. */
export interface Recording extends Ledger {
  /** `lateness` is how long after its planned time the call began. */
  began(scenario: number, lateness: number): void;
  succeeded(scenario: number): void;
  failed(scenario: number, failure: CallFailure): void;
  /** It was hung up because the run was stopped, and has no verdict. */
  cutShort(scenario: number): void;
  /** Calls that were never begun, because the generator was too far behind or full. */
  skipped(calls: number): void;
  /** How long after its time one of the generator's own regular timers ran. */
  lagged(milliseconds: number): void;
  /** Datagrams that the system dropped because we did not read them in time. */
  dropped(datagrams: number): void;
  /** A call had to use an account that another call was using. */
  sharedAccount(): void;
  /** Fails the run for something that is no call's fault, such as a registration that could not be refreshed. */
  fault(text: string): void;
}
