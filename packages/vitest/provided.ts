import type {} from 'vitest';
import type { Settings, Transport } from '#core';
import type { RunInfo } from '#fixtures';
import type { LeaseAddress, Profile } from '#profile';

export interface LabDevice {
  readonly profile: Profile;
  readonly settings: Settings;
  readonly transport: Transport | undefined;
  readonly leases: LeaseAddress;
}

/** What the main process tells the test workers. */
export interface LabContext {
  /** The profile's device, or all the embedded ones. */
  readonly devices: readonly [LabDevice, ...LabDevice[]];
  readonly embedded: boolean;
  readonly run: RunInfo;
}

declare module 'vitest' {
  interface ProvidedContext {
    /** Or why no test can run. */
    offhook?: LabContext | { readonly error: string };
    /** The specs to declare. All unless given. */
    offhookSpecIds?: readonly string[];
  }
}
