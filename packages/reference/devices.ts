import { Cast, Session, UsageError, type Address, type Clock, type Transport } from '#core';
import type { DigestAlgorithm } from '#digest';
import { isLoopback, type TlsOptions } from '#net';
import { openEndpoint, parseUri, randomToken } from '#sip';
import { isIP } from 'node:net';
import { Proxy, REDIRECT_PREFIX } from './proxy.ts';

const FIRST_ACCOUNT = 1001;
const LAST_ACCOUNT = 1200;
const PASSWORD = 'offhook';
const PHONE = 'phone';

export interface EmbeddedOptions {
  /** A loopback address. 127.0.0.1 unless given. */
  readonly host?: string | undefined;
  readonly port?: number | undefined;
  readonly tls?: TlsOptions | undefined;
  /** The digest algorithms offered, best first. MD5 unless given: clients older than RFC 8760 give up at any other. */
  readonly algorithms?: readonly DigestAlgorithm[];
  readonly clock?: Clock;
}

/** A profile, as a user would write it. */
export interface EmbeddedProfile {
  readonly name: string;
  readonly role: 'proxy';
  readonly sip: { readonly host: string; readonly port: number; readonly transport: Transport };
  readonly accounts: { readonly range: string; readonly password: string }[];
  readonly features: Record<string, boolean>;
  readonly numbers: { readonly answer: string; readonly unassigned: string; readonly redirectPrefix: string };
}

export interface EmbeddedDevices {
  readonly proxy: Proxy;
  /** Where the answering phone can be called without the proxy. */
  readonly phone: Address & { readonly user: string };
  profile(transport?: Transport): EmbeddedProfile;
  close(): Promise<void>;
}

function accounts(): Map<string, string> {
  const users = Array.from({ length: LAST_ACCOUNT - FIRST_ACCOUNT + 1 }, (_, index) => String(FIRST_ACCOUNT + index));
  return new Map([...users.map((user): [string, string] => [user, PASSWORD]), [PHONE, randomToken()]]);
}

/** Starts the proxy, and a phone that is registered with it and answers every call. */
export async function startEmbeddedDevices(options: EmbeddedOptions = {}): Promise<EmbeddedDevices> {
  const { host = '127.0.0.1', port, tls, algorithms = ['MD5'], clock } = options;
  if (!isIP(host) || !isLoopback(host))
    throw new UsageError(`The embedded devices bind only a loopback address, not ${host}.`);
  const passwords = accounts();
  const proxy = new Proxy({ host, port, passwords, algorithms, tls, clock });
  const session = new Session({ detail: false, stacks: false, clock });
  const close = async (): Promise<void> => {
    await session.close(true);
    await proxy.close();
  };
  const profile = (transport: Transport = 'udp'): EmbeddedProfile => ({
    name: 'embedded',
    role: 'proxy',
    sip: { host, port: proxy.ports[transport] ?? 0, transport },
    accounts: [{ range: `${FIRST_ACCOUNT}-${LAST_ACCOUNT}`, password: PASSWORD }],
    features: { auth: true, forking: true, recordRoute: true, messaging: true, events: true },
    numbers: { answer: PHONE, unassigned: 'nobody', redirectPrefix: REDIRECT_PREFIX },
  });
  try {
    await proxy.open();
    const account = { user: PHONE, password: passwords.get(PHONE) };
    const phone = await openEndpoint(new Cast(session), PHONE, {
      account,
      on: { ...profile().sip, domain: host },
      autoAnswer: true,
    });
    await phone.register();
    return { proxy, phone: { host, port: parseUri(phone.contact)?.port ?? 0, user: PHONE }, profile, close };
  } catch (error) {
    await close();
    throw error;
  }
}
