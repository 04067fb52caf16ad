/** What the journal holds. Times are milliseconds since 1970, with a fraction. */

export type Resolution = 'SUCCESS' | 'WARNING' | 'FAILED';

export const TRANSPORTS = ['udp', 'tcp', 'tls', 'ws', 'wss'] as const;

export type Transport = (typeof TRANSPORTS)[number];

/** An IP address, without brackets, and a port. */
export interface Address {
  readonly host: string;
  readonly port: number;
}

/** Something wrong with a received message. */
export interface Problem {
  readonly severity: 'error' | 'warning';
  readonly message: string;
  /** The rule that was broken, such as `RFC 3261 §20.16`. */
  readonly rule: string;
}

export interface StepEntry {
  readonly kind: 'step';
  readonly id: number;
  /** The procedure that this step ran in. */
  readonly parent: number | undefined;
  readonly party: string;
  /** The function, such as `waitResponse`. */
  readonly name: string;
  /** Its arguments in a few words, such as `401 to REGISTER`. */
  readonly detail: string;
  readonly time: number;
  end?: number;
  /** Absent if the step was stopped by another step's failure. */
  output?: string;
  resolution?: Resolution;
  /** Why the step failed the test, if it did. */
  failure?: string;
}

export interface MessageEntry {
  readonly kind: 'message';
  readonly time: number;
  readonly party: string;
  readonly direction: 'sent' | 'received';
  /** `sip`, `http`, ... */
  readonly protocol: string;
  readonly transport: Transport;
  readonly local: Address;
  readonly remote: Address;
  /** The rung's text in a ladder, such as `INVITE` or `200 OK (BYE)`. May hold a device's text. */
  readonly label: string;
  /** The message as the protocol sees it: after decryption, without WebSocket framing. */
  readonly bytes: Uint8Array;
  readonly retransmission: boolean;
}

export const LOG_CATEGORIES = [
  'sent',
  'received',
  'matched',
  'flow',
  'timeline',
  'callStates',
  'media',
  'times',
  'errors',
  'user',
] as const;

export type LogCategory = (typeof LOG_CATEGORIES)[number];

export interface LogEntry {
  readonly kind: 'log';
  readonly time: number;
  readonly party: string;
  readonly category: LogCategory;
  readonly text: string;
}

export interface WarningEntry {
  readonly kind: 'warning';
  readonly time: number;
  readonly party: string;
  readonly text: string;
}

/** What is known of one stream that a party received. Times are milliseconds. */
export interface StreamFigures {
  readonly media: 'audio' | 'video';
  /** The last one that came, such as `PCMU`. */
  readonly codec: string;
  readonly encrypted: boolean;
  readonly ssrc: number;
  /** Where its last packet came from, and where it arrived. */
  readonly source: Address;
  readonly destination: Address;
  readonly packets: number;
  readonly lost: number;
  readonly lossPercent: number;
  readonly duplicates: number;
  readonly reordered: number;
  /** Packets that came too late to be heard. */
  readonly late: number;
  /** The mean of RFC 3550's running estimate, and its peak. */
  readonly jitter: number;
  readonly maxJitter: number;
  /** From RTCP. Undefined until the far end has reported on a report of ours. */
  readonly roundTrip: number | undefined;
  /** From mouth to ear, as the MOS counts it. Audio only. */
  readonly delay: number | undefined;
  /** ITU-T G.107. Audio only. */
  readonly rFactor: number | undefined;
  readonly mos: number | undefined;
  /** Complete pictures. Video only. */
  readonly frames: number | undefined;
}

/** What one party heard in one call. */
export interface MediaEntry {
  readonly kind: 'media';
  /** Of the first sample. */
  readonly time: number;
  readonly party: string;
  /** Which call, in a few words. May hold a device's text. */
  readonly label: string;
  /** At 8,000 Hz. Empty if nothing came, or nothing that can be decoded. */
  readonly samples: Int16Array;
  /** Milliseconds before the first sample that were left out, because the call was long. */
  readonly omitted: number;
  readonly digits: readonly { readonly digit: string; readonly time: number; readonly transmission: string }[];
  readonly streams: readonly StreamFigures[];
  readonly packetsSent: number;
  /** How many packets could not be heard, by the reason. */
  readonly ignored: Readonly<Record<string, number>>;
}

/** Something that fuzzing found. Its texts may hold a device's, and control characters. */
export interface FuzzFinding {
  /** The case, such as `INVITE Via.branch long`. */
  readonly name: string;
  /** What the device did, in a word or two, such as `stopped answering`. */
  readonly fault: string;
  /** The same in a sentence. */
  readonly detail: string;
  readonly rule: string;
  readonly level: 'MUST' | 'SHOULD';
  /** A known deviation covers it. */
  readonly known?: boolean;
  /** The smallest message or messages that do it, as they were sent: one character for each byte. */
  readonly message: string;
  /** Its lines that differ from the valid message, each after `- ` or `+ `, and remarks in brackets. */
  readonly difference: readonly string[];
  /** The file that the message is saved in, and the command that sends it again. A known deviation has neither. */
  readonly file?: string | undefined;
  readonly replay?: string | undefined;
}

/** How many cases tried each column on each row. `null` says that it does not apply there. */
export interface FuzzCoverage {
  readonly title: string;
  readonly columns: readonly string[];
  readonly rows: readonly { readonly name: string; readonly counts: readonly (number | null)[] }[];
}

/** One property that was fuzzed. */
export interface FuzzEntry {
  readonly kind: 'fuzz';
  readonly time: number;
  readonly party: string;
  /** Such as `robustness`. */
  readonly property: string;
  readonly seed: number;
  readonly cases: number;
  /** Milliseconds. */
  readonly duration: number;
  /** What was left out and why, a sentence each. */
  readonly notes: readonly string[];
  readonly coverage: readonly FuzzCoverage[];
  readonly findings: readonly FuzzFinding[];
}

export type Entry = StepEntry | MessageEntry | LogEntry | WarningEntry | MediaEntry | FuzzEntry;

/** A journal at the end of its test. Every report is derived from this. */
export interface JournalRecord {
  /** In the order in which they began. */
  readonly entries: readonly Entry[];
  /** Entries left out because the journal was full. */
  readonly dropped: number;
  /** Step name, then output, then how often. */
  readonly outputs: Readonly<Record<string, Readonly<Record<string, number>>>>;
  readonly counters: Readonly<Record<string, number>>;
  readonly warnings: number;
}
