import type { Clock, Transport } from '#core';
import type { DigestAlgorithm } from '#digest';
import type { TlsOptions } from '#net';

export interface DeviceOptions {
  /** A loopback address. */
  readonly host: string;
  /** For UDP and TCP. Any free port unless given. */
  readonly port?: number | undefined;
  /** With a certificate, it listens for TLS too. */
  readonly tls?: TlsOptions | undefined;
  /** The digest algorithms offered, best first. MD5 unless given: clients older than RFC 8760 give up at any other. */
  readonly algorithms?: readonly DigestAlgorithm[] | undefined;
  readonly clock?: Clock | undefined;
}

/** A profile, as a user would write it. */
export interface EmbeddedProfile {
  readonly name: string;
  readonly role: 'proxy' | 'b2bua' | 'ua';
  readonly sip: { readonly host: string; readonly port: number; readonly transport: Transport; readonly user?: string };
  readonly [key: string]: unknown;
}

export interface EmbeddedDevice {
  /** A line for each of its SIP ports, such as `pbx on ws 127.0.0.1:40123`. */
  readonly listeners: readonly string[];
  profile(transport?: Transport): EmbeddedProfile;
  close(): Promise<void>;
}
