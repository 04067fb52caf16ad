import { printable, UsageError } from '#core';
import { codecsNamed } from './codecs.ts';
import { SRTP_SUITES, suitesNamed } from './crypto.ts';
import type { Codecs, MediaKind } from './description.ts';
import { remembered } from './remembered.ts';
import { checkAddress, checkPort, type MediaPorts } from './write.ts';

export type SrtpPolicy = 'accept' | 'require' | 'refuse';
export type VideoPolicy = 'accept' | 'offer' | 'refuse';

export interface LocalMedia {
  readonly address: string;
  /** Asked each time a live m= line is written, and never otherwise, so it may bind the port. */
  portOf(kind: MediaKind): MediaPorts;
  /** Names from `CODEC_NAMES`, in any case, best first. */
  readonly codecs: readonly string[];
  /** `accept`, the default, offers plain RTP and takes either. `require` offers RTP/SAVP and takes only that. */
  readonly srtp?: SrtpPolicy | undefined;
  /** Offered and accepted, best first. Default: `SRTP_SUITES`. */
  readonly srtpSuites?: readonly string[] | undefined;
  /** Default: `accept`. */
  readonly video?: VideoPolicy | undefined;
  /** Offers audio/tone, which is accepted whenever the peer offers it. */
  readonly tonePayload?: boolean | undefined;
  /** For the o= line. Default: random. */
  readonly sessionId?: number | undefined;
  /** Called after anything that may change `stream()`. A fork inherits it. */
  onChange?(): void;
}

/** The settings of `LocalMedia`, checked and with their defaults. Calls with the same settings share one. */
export interface Abilities {
  readonly address: string;
  readonly codecs: Codecs;
  readonly srtp: SrtpPolicy;
  readonly suites: readonly string[];
  readonly video: VideoPolicy;
  readonly tonePayload: boolean;
}

// Lists go by their items, since their owner may change them.
export const sharedCodecs = remembered((...names: string[]): Codecs => codecsNamed(names));
const sharedSuites = remembered((...names: string[]): readonly string[] => suitesNamed(names));
const sharedAddress = remembered(checkAddress);
const sharedAbilities = remembered(
  (
    address: string,
    codecs: Codecs,
    srtp: SrtpPolicy,
    suites: readonly string[],
    video: VideoPolicy,
    tonePayload: boolean,
  ): Abilities => ({ address, codecs, srtp, suites, video, tonePayload }),
);

export function abilitiesOf(local: LocalMedia): Abilities {
  return sharedAbilities(
    sharedAddress(local.address),
    sharedCodecs(...local.codecs),
    checkChoice('SRTP policy', local.srtp, ['accept', 'require', 'refuse']) ?? 'accept',
    local.srtpSuites ? sharedSuites(...local.srtpSuites) : SRTP_SUITES,
    checkChoice('video policy', local.video, ['accept', 'offer', 'refuse']) ?? 'accept',
    local.tonePayload ?? false,
  );
}

export function checkChoice<Choice>(
  what: string,
  given: Choice | undefined,
  choices: readonly Choice[],
): Choice | undefined {
  if (given === undefined || choices.includes(given)) return given;
  throw new UsageError(`The ${what} "${printable(String(given))}" is unknown. Use one of: ${choices.join(', ')}.`);
}

export function checkPorts(ports: MediaPorts): MediaPorts {
  checkPort(ports.port);
  if (ports.rtcpPort !== undefined) checkPort(ports.rtcpPort);
  return ports;
}
