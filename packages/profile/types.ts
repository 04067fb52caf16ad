import type { SettingsInput, Transport } from '#core';
import type { Deviation, DeviationInput } from './deviations.ts';

export type Role = 'proxy' | 'b2bua' | 'ua';

export interface Account {
  user: string;
  password?: string;
  /** The digest user name, if it is not `user`. */
  authUser?: string;
  displayName?: string;
  /** If it is not the profile's. An IPv6 address has no brackets. */
  domain?: string;
}

export interface TlsProfile {
  /** PEM text, as are `cert` and `key`. */
  ca?: string;
  cert?: string;
  key?: string;
  passphrase?: string;
  verify: boolean;
  servername?: string;
}

/** No host here has brackets, and neither has the domain. */
export interface SipProfile {
  host: string;
  /** Absent: by RFC 3263 lookup, or the default port. */
  port?: number;
  /** Absent: by RFC 3263 lookup, or UDP. */
  transport?: Transport;
  domain: string;
  /** The number to call on the device. Always there for role `ua`. */
  user?: string;
  /** A `sip:` or `sips:` URI. */
  outboundProxy?: string;
  /** The path of the WebSocket URL. */
  path: string;
  rport: boolean;
  /** Check by OPTIONS before the run. */
  probe: boolean;
  /** As `dns.setServers` takes them. */
  dns?: string[];
  local: { host?: string; ports?: [number, number] };
  advertised: { host?: string; port?: number };
  stun?: { host: string; port?: number };
  tls: TlsProfile;
}

export interface MediaProfile {
  /** For RTP and RTCP. */
  ports?: [number, number];
}

export interface HttpProfile {
  baseUrl?: string;
  user?: string;
  password?: string;
  tls: TlsProfile;
  /** Where webhooks listen. */
  local: { host?: string };
}

export interface Numbers {
  /** Something behind the device that answers any call. */
  answer?: string;
  /** Known to reach nobody. */
  unassigned?: string;
  /** This prefix and a user is answered by a 3xx that names that user. */
  redirectPrefix?: string;
  /** Rings, and is never answered. */
  ringing?: string;
  /** A call that is transferred here is parked. In this and the next three, `{user}` stands for a party's user. */
  park?: string;
  /** A call here is joined to the parked one. */
  retrieve?: string;
  /** A call here takes the call that rings at that user. */
  pickup?: string;
  /** A room that mixes all who call it. */
  conference?: string;
  /** A call here makes a new room (RFC 4579 §5.4). */
  conferenceFactory?: string;
}

/** The device's own timers, in milliseconds. */
export interface DeviceTimers {
  t1: number;
  t2: number;
  /** How long a call rings before the device forwards it. */
  noAnswer: number;
  /** The shortest session interval that it accepts (RFC 4028). */
  sessionInterval: number;
}

/** The user calls a feature code. */
export interface DialAction {
  dial: string;
  /** Keyed in once the call is answered. */
  digits?: string;
  /** The final statuses that mean success. Any 2xx unless given. */
  expect?: readonly number[];
  http?: undefined;
}

export interface HttpAction {
  http: {
    /** GET unless given, or POST with a body. */
    method?: string;
    url: string;
    headers?: Readonly<Record<string, string>>;
    /** JSON text. */
    json?: string;
    xml?: string;
    form?: Readonly<Record<string, string>>;
    /** The statuses that mean success. Any 2xx unless given. */
    expect?: readonly number[];
  };
  /** What it holds of secrets from the environment. Set when the profile is read. */
  secrets?: readonly string[];
  dial?: undefined;
}

/** What makes the device do something. Its texts may hold placeholders, such as `{user}`. */
export type Action = DialAction | HttpAction;

export interface SwitchedService {
  on: Action;
  off: Action;
}

/** A service that a test switches on and off, or that is always on for one account. */
export type Service = SwitchedService | { account: Account; targets: Account[] };

export interface ServiceInput extends Partial<SwitchedService> {
  account?: string;
  targets?: readonly string[];
}

export interface CommandAction {
  /** Shell text. It may hold a password, so no message shows it. */
  command: string;
  /** Where it runs: the profile's folder, as an absolute path. */
  directory: string;
  /** What it holds of secrets from the environment. */
  secrets?: readonly string[];
  http?: undefined;
}

/** No default is filled in, and no list is empty. Times are milliseconds. */
export interface FuzzProfile {
  /** Cases a second. */
  rate?: number;
  seed?: number;
  /** Random cases for each property, beyond the systematic ones. */
  runs?: number;
  only?: readonly string[];
  skip?: readonly string[];
  /** How long the device may be silent before it counts as dead. */
  probeTimeout?: number;
  /** For each finding. */
  shrinkTime?: number;
  /** A folder, as an absolute path. */
  findings?: string;
  restart?: (CommandAction | HttpAction) & { timeout?: number };
  health?: HttpAction;
}

/** A device under test, with defaults filled in and files read. Plain JSON data, so workers can be given it. */
export interface Profile {
  name: string;
  role: Role;
  sip?: SipProfile;
  media?: MediaProfile;
  http?: HttpProfile;
  /** Those that any test may lease: not the ones of pre-provisioned services. */
  accounts: Account[];
  features: Record<string, boolean>;
  numbers: Numbers;
  services: Record<string, Service>;
  triggers: Record<string, HttpAction>;
  timers: DeviceTimers;
  /** How many tests may run at once. */
  parallel?: number;
  allowDisruptive: boolean;
  fuzz?: FuzzProfile;
  settings: SettingsInput;
  knownDeviations?: Deviation[];
}

/** `ca`, `cert` and `key` are file paths or PEM text. */
export type TlsInput = Partial<TlsProfile>;

export interface SipInput extends Partial<Omit<SipProfile, 'dns' | 'local' | 'tls'>> {
  host: string;
  dns?: readonly string[];
  /** `port` may be a range: `'5070-5090'`. */
  local?: { host?: string; port?: number | string };
  tls?: TlsInput;
}

export interface MediaInput {
  /** A range: `'20000-20999'`. */
  ports?: string;
}

export interface HttpInput extends Partial<Omit<HttpProfile, 'tls'>> {
  tls?: TlsInput;
}

/** A time is milliseconds, or text such as `'20s'`. */
export interface FuzzInput extends Omit<FuzzProfile, 'probeTimeout' | 'shrinkTime' | 'restart'> {
  probeTimeout?: number | string;
  shrinkTime?: number | string;
  restart?: ({ command: string; http?: undefined } | HttpAction) & { timeout?: number | string };
}

export type AccountDetails = Omit<Account, 'user'>;

export type AccountInput = AccountDetails & ({ user: string } | { range: string } | { csv: string; encoding?: string });

/** A profile as a user writes it; docs/profiles.md describes the keys. */
export interface ProfileInput {
  $schema?: string;
  format?: 1;
  name?: string;
  role: Role;
  sip?: SipInput;
  media?: MediaInput;
  http?: HttpInput;
  accounts?: readonly AccountInput[];
  features?: Readonly<Record<string, boolean>>;
  numbers?: Numbers;
  services?: Readonly<Record<string, ServiceInput>>;
  triggers?: Readonly<Record<string, HttpAction>>;
  /** Milliseconds, or a time such as `'20s'`. */
  timers?: { readonly [Name in keyof DeviceTimers]?: number | string };
  parallel?: number;
  allowDisruptive?: boolean;
  fuzz?: FuzzInput;
  /** The settings, or the path of a file of them. */
  settings?: SettingsInput | string;
  /** The entries, or the path of a file of them. */
  knownDeviations?: readonly DeviationInput[] | string;
}
