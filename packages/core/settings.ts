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
  /** The shortest session interval that is accepted, in seconds. */
  readonly minSessionExpires: number;
  /** Audio codecs offered and accepted, best first. */
  readonly codecs: readonly string[];
  /** Milliseconds between STUN keep-alives, if the profile names a STUN server. */
  readonly stunInterval: number;
}

/** How digits and tones travel. */
export type Transmission = 'inBand' | 'event' | 'tonePayload' | 'info';

/** Times are milliseconds, and levels dBm0. */
export interface MediaSettings {
  /** `auto` sends DTMF as events where they were agreed, and all else in band. */
  readonly transmission: Transmission | 'auto';
  /** What a party sends while no step plays. */
  readonly idle: 'signature' | 'silence' | 'nothing';
  /** How often a clip is played, unless `for` is set. */
  readonly times: number;
  /** How long a clip is repeated: a duration, or `talkTime`. */
  readonly for?: Duration | undefined;
  readonly talkTime: number;
  readonly volume: number;
  readonly toneDuration: number;
  readonly toneGap: number;
  readonly amplitude: number;
  readonly firstTimeout: number;
  readonly interTimeout: number;
  readonly talkExtraSilence: number;
  readonly listenExtraSilence: number;
  readonly srtp: 'accept' | 'require' | 'refuse';
  /** Best first. All that are known unless given. */
  readonly srtpSuites?: readonly string[];
  readonly video: 'accept' | 'offer' | 'refuse';
  readonly rtcpInterval: number;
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
  readonly media: MediaSettings;
  /** Default options by step name. */
  readonly functions: Readonly<Record<string, Readonly<Record<string, unknown>>>>;
}

/** Settings as a user writes them: only what differs from the defaults. */
export interface SettingsInput extends Partial<Omit<Settings, 'log' | 'sip' | 'media'>> {
  readonly log?: Partial<LogSettings>;
  readonly sip?: Partial<SipSettings>;
  readonly media?: Partial<MediaSettings>;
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
    Mismatch: 'WARNING',
    Disconnected: 'WARNING',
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
    minSessionExpires: 90,
    codecs: ['PCMU', 'PCMA'],
    stunInterval: 15_000,
  },
  media: {
    transmission: 'auto',
    idle: 'signature',
    times: 1,
    talkTime: 10_000,
    volume: -15,
    toneDuration: 200,
    toneGap: 200,
    amplitude: -10,
    firstTimeout: 5000,
    interTimeout: 5000,
    talkExtraSilence: 0,
    listenExtraSilence: 0,
    srtp: 'accept',

    video: 'accept',
    rtcpInterval: 1000,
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
    // A count that is set later must not be overruled by a time that was set earlier.
    media: { ...base.media, ...(input.media?.times !== undefined && { for: undefined }), ...input.media },
    functions,
  };
}
