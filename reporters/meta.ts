import type {} from 'vitest';
import type { LoadReport } from '#load';
import type { PackedJournal } from './packed-journal.ts';

/** What a shipped spec says about itself. */
export interface SpecInfo {
  readonly id: string;
  readonly title: string;
  /** Such as `RFC 3261 §10.3`; several are joined by `; `. */
  readonly rule: string;
  readonly level: 'MUST' | 'SHOULD';
  readonly needs: {
    readonly roles: readonly string[];
    readonly features: readonly string[];
    readonly numbers: readonly string[];
    readonly services: readonly string[];
    readonly triggers: readonly string[];
    /** What only a device in one role needs, by that role: keys of the profile, such as `features.prack`. */
    readonly byRole: Readonly<Record<string, readonly string[]>>;
  };
}

/** The device under test, as the reports name it. */
export interface DeviceInfo {
  readonly name: string;
  readonly role: string;
  /** `host:port`, with an IPv6 address in brackets. */
  readonly address: string;
  readonly transport?: string | undefined;
  readonly domain?: string | undefined;
  readonly features: readonly string[];
  readonly embedded: boolean;
  readonly userAgent?: string | undefined;
  /** The rest of the embedded devices. */
  readonly others?: readonly DeviceInfo[] | undefined;
}

/** A known deviation that a spec has shown in this run. */
export interface KnownInfo {
  readonly rule: string;
  readonly evidence: string;
  /** The failures that the entry covers. */
  readonly failures: readonly string[];
  /** The warnings that it covers, as the journal has their text. */
  readonly warnings: readonly string[];
}

declare module 'vitest' {
  interface TaskMeta {
    /** Set at collection, so that a skipped spec has it too. */
    offhookSpec?: SpecInfo;
    /** A shipped spec's own file, such as `suites/sip-core/proxy/calls.spec.ts`, whichever file has imported it. */
    offhookSource?: string | undefined;
    /** Set at teardown. */
    offhookJournal?: PackedJournal;
    /** Set at teardown: each load that the test ran. */
    offhookLoads?: readonly LoadReport[];
    /** Set at teardown. A test that has this and is skipped has failed or warned, as the profile said it would. */
    offhookKnown?: KnownInfo;
    /** For how many milliseconds the test waited for its seat. Vitest counts them into its duration. */
    offhookWaited?: number;
    /** The device that the test ran on, where a run has several. */
    offhookDevice?: string;
  }
}
