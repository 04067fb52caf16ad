import { Cast, Session, UsageError, type Address, type Transport } from '#core';
import { isLoopback } from '#net';
import { openEndpoint, parseUri, randomToken } from '#sip';
import { isIP } from 'node:net';
import type { DeviceOptions, EmbeddedDevice, EmbeddedProfile } from './device.ts';
import { Proxy, REDIRECT_PREFIX } from './proxy.ts';

const FIRST_ACCOUNT = 1001;
const LAST_ACCOUNT = 1200;
const PASSWORD = 'offhook';
const PHONE = 'phone';

/** The host is 127.0.0.1 unless given. */
export type EmbeddedOptions = Partial<DeviceOptions>;

export interface EmbeddedDevices extends EmbeddedDevice {
  readonly proxy: Proxy;
  /** Where the answering phone can be called without the proxy. */
  readonly phone: Address & { readonly user: string };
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
