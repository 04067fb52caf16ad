import { formatAddress, systemClock, type Address, type Transport } from '#core';
import { randomToken } from '#sip';
import type { DeviceOptions, EmbeddedDevice, EmbeddedProfile } from './device.ts';
import { describeListeners } from './listening.ts';
import { PHONE_USER, startRegisteredPhone, type RegisteredPhone } from './phone/index.ts';
import { Proxy, REDIRECT_PREFIX } from './proxy.ts';

const FIRST_ACCOUNT = 1001;
const LAST_ACCOUNT = 1200;
const PASSWORD = 'offhook';

export interface ProxyWithPhone extends EmbeddedDevice {
  readonly proxy: Proxy;
  /** Where the answering phone can be called without the proxy. */
  readonly phone: Address & { readonly user: string };
}

function accounts(): Map<string, string> {
  const users = Array.from({ length: LAST_ACCOUNT - FIRST_ACCOUNT + 1 }, (_, index) => String(FIRST_ACCOUNT + index));
  return new Map([...users.map((user): [string, string] => [user, PASSWORD]), [PHONE_USER, randomToken()]]);
}

/** Starts the proxy, and a phone that is registered with it and answers every call. */
export async function startProxyWithPhone(options: Partial<DeviceOptions> = {}): Promise<ProxyWithPhone> {
  const { host = '127.0.0.1', port, tls, algorithms = ['MD5'], clock = systemClock } = options;
  const passwords = accounts();
  const proxy = new Proxy({ host, port, passwords, algorithms, tls, clock });
  let phone: RegisteredPhone | undefined;
  const close = async (): Promise<void> => {
    await phone?.close();
    await proxy.close();
  };
  const profile = (transport: Transport = 'udp'): EmbeddedProfile => ({
    name: 'embedded-proxy',
    role: 'proxy',
    sip: { host, port: proxy.ports[transport] ?? 0, transport },
    accounts: [{ range: `${FIRST_ACCOUNT}-${LAST_ACCOUNT}`, password: PASSWORD }],
    features: { auth: true, forking: true, recordRoute: true, messaging: true, events: true },
    timers: { sessionInterval: '10s' },
    numbers: { answer: PHONE_USER, unassigned: 'nobody', redirectPrefix: REDIRECT_PREFIX },
  });
  try {
    await proxy.open();
    phone = await startRegisteredPhone({ ...profile().sip, domain: host }, passwords.get(PHONE_USER) ?? '', clock);
    const direct = { host, port: phone.port, user: PHONE_USER };
    const listeners = [
      ...describeListeners('proxy', host, proxy.ports),
      `phone on udp and tcp ${formatAddress(direct)}, user ${PHONE_USER}`,
    ];
    return { proxy, phone: direct, listeners, profile, close };
  } catch (error) {
    await close();
    throw error;
  }
}
