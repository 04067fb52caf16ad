import type {} from 'vitest';
import type { Settings } from '#core';
import type { LeaseAddress, Profile } from '#profile';

/** What the main process tells the test workers. */
export interface LabContext {
  readonly profile: Profile;
  readonly settings: Settings;
  readonly embedded: boolean;
  readonly leases: LeaseAddress;
}

declare module 'vitest' {
  interface ProvidedContext {
    /** Or why no test can run. */
    offhook?: LabContext | { readonly error: string };
    /** The specs to declare. All unless given. */
    offhookSpecIds?: readonly string[];
  }
}
