import type { SipAccount, SipNetwork } from '#sip';

/** The device to fuzz, as its profile describes it. */
export interface Target {
  readonly name: string;
  readonly role: 'proxy' | 'b2bua' | 'ua';
  readonly network: SipNetwork & { readonly user?: string | undefined; readonly probe?: boolean };
  /** The caller's, and the callee's. With one, it calls itself. */
  readonly accounts: readonly [SipAccount, SipAccount?];
  /** A number that rings on a phone, and is never answered. */
  readonly ringing?: string | undefined;
  /** The device's own T1. */
  readonly t1: number;
  readonly allowDisruptive: boolean;
  /** How long it may be silent before it counts as dead. */
  readonly probeTimeout: number;
  /** Says what is wrong with the device, if anything is. */
  readonly health?: (() => Promise<string | undefined>) | undefined;
  readonly restart?: { run(): Promise<void>; readonly timeout: number } | undefined;
  /** Lets go of what those two hold. */
  close?(): Promise<void>;
}
