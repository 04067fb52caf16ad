import type { Duration } from './duration.ts';
import { LOG_CATEGORIES, type LogCategory, type Resolution } from './entries.ts';

export interface LogSettings {
  /** What goes into the log of a report. */
  readonly categories: readonly LogCategory[];
  /** The parties that are logged; empty means all. */
  readonly channels: readonly string[];
  readonly timestamps: boolean;
}

export interface SipSettings {
  /** Neither listen nor connect on TCP. */
  readonly disableTcp: boolean;
  readonly preferredQop: 'auth' | 'auth-int';
  /** What a parser warning on a received message does: nothing but show in the report, or end the step on `Error`. */
  readonly warningsAsErrors: boolean;
  /** Report parser errors on received messages as warnings. */
  readonly lenient: boolean;
  /** Empty the queue before each send and wait step. */
  readonly clearQueue: boolean;
  /** Messages that one party may hold unread. */
  readonly queueLimit: number;
  /** Timers of RFC 3261 §17, in milliseconds. */
  readonly t1: number;
  readonly t2: number;
  readonly t4: number;
  readonly retransmit: boolean;
  /** Send 100 for an INVITE that the test has not answered within 200 ms. */
  readonly autoTrying: boolean;
  /** Answer an OPTIONS that no step is waiting for, as a device's keep-alive expects. */
  readonly answerOptions: boolean;
  /** Seconds asked for in REGISTER. */
  readonly registerExpires: number;
  /** Audio codecs offered and accepted, best first. */
  readonly codecs: readonly string[];
}

/** Library settings with every default filled in. */
export interface Settings {
  readonly timeout: Duration;
  readonly delay: Duration;
  readonly failOnWarning: boolean;
  /** Named durations, used as `{ constant: 'NAME' }`. */
  readonly constants: Readonly<Record<string, number | string>>;
  readonly outputs: Readonly<Record<string, Resolution>>;
  readonly log: LogSettings;
  readonly sip: SipSettings;
  /** Default options by step name. */
  readonly functions: Readonly<Record<string, Readonly<Record<string, unknown>>>>;
}

/** Settings as a user writes them: only what differs from the defaults. */
export interface SettingsInput extends Partial<Omit<Settings, 'log' | 'sip'>> {
  readonly log?: Partial<LogSettings>;
  readonly sip?: Partial<SipSettings>;
}

export const DEFAULT_SETTINGS: Settings = {
  timeout: 20_000,
  delay: 0,
  failOnWarning: false,
  constants: {},
  outputs: {
    OK: 'SUCCESS',
    Timeout: 'WARNING',
    'Transport Failure': 'WARNING',
    Rejected: 'WARNING',
    Error: 'FAILED',
  },
  log: { categories: LOG_CATEGORIES, channels: [], timestamps: true },
  sip: {
    disableTcp: false,
    preferredQop: 'auth',
    warningsAsErrors: false,
    lenient: false,
    clearQueue: false,
    queueLimit: 1000,
    t1: 500,
    t2: 4000,
    t4: 5000,
    retransmit: true,
    autoTrying: true,
    answerOptions: true,
    registerExpires: 600,
    codecs: ['PCMU', 'PCMA'],
  },
  functions: {},
};

/** Lays `input` over `base`. Tables are merged by key, so a predefined output cannot be removed. */
export function mergeSettings(base: Settings, input: SettingsInput = {}): Settings {
  const functions = { ...base.functions };
  for (const [name, defaults] of Object.entries(input.functions ?? {})) {
    functions[name] = { ...functions[name], ...defaults };
  }
  return {
    timeout: input.timeout ?? base.timeout,
    delay: input.delay ?? base.delay,
    failOnWarning: input.failOnWarning ?? base.failOnWarning,
    constants: { ...base.constants, ...input.constants },
    outputs: { ...base.outputs, ...input.outputs },
    log: { ...base.log, ...input.log },
    sip: { ...base.sip, ...input.sip },
    functions,
  };
}
