import { Cast, DEFAULT_SETTINGS, mergeSettings, Session, type Clock } from '#core';
import * as sip from '#sip';
import { openControlServer, type ControlServer } from '../control-server.ts';
import type { DeviceOptions, EmbeddedDevice, EmbeddedProfile } from '../device.ts';
import { describeListeners, listenOnAll, requireLoopback } from '../listening.ts';
import { NUMBERS } from './inspection.ts';
import { press, TRIGGERS } from './keypad.ts';
import { Phone } from './phone.ts';

export const PHONE_USER = NUMBERS.answer;
const PASSWORD = 'offhook';
const SESSION_INTERVAL = 10;
const FEATURES = ['messaging', 'prack', 'update', 'sessionTimers', 'srtp', 'transfer', 'replaces', 'multipart'];

const SETTINGS = mergeSettings(DEFAULT_SETTINGS, {
  // It judges requests by its own rules, and puts up with what it can use of a response.
  sip: { lenient: true, minSessionExpires: SESSION_INTERVAL, codecs: ['PCMU', 'PCMA', 'G722'] },
});

async function openPhone(network: sip.SipNetwork, password: string, clock: Clock | undefined): Promise<Phone> {
  requireLoopback(network.host);
  const session = new Session({ detail: false, stacks: false, clock, settings: SETTINGS });
  return new Phone(new Cast(session), await sip.SipHost.open(network, session.clock, SETTINGS.sip), password);
}

/** Closes the phone if it cannot be made ready. */
async function prepare<Result>(phone: Phone, work: () => Promise<Result>): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    await phone.session.close(true);
    throw error;
  }
}

export interface RegisteredPhone {
  readonly port: number;
  close(): Promise<unknown>;
}

/** Starts a phone that is registered as `PHONE_USER` with a registrar on loopback. */
export async function startRegisteredPhone(
  registrar: sip.SipNetwork,
  password: string,
  clock?: Clock,
): Promise<RegisteredPhone> {
  const phone = await openPhone(registrar, password, clock);
  await prepare(phone, async () => new sip.SipEndpoint(phone).register());
  return { port: phone.host.advertised.port, close: () => phone.session.close(true) };
}

function profileOf(phone: Phone, control: ControlServer, transport: keyof Phone['ports']): EmbeddedProfile {
  return {
    name: 'embedded-phone',
    role: 'ua',
    sip: { host: phone.host.advertised.host, port: phone.ports[transport] ?? 0, transport, user: PHONE_USER },
    http: { baseUrl: control.baseUrl },
    parallel: 24,
    timers: { sessionInterval: `${SESSION_INTERVAL}s` },
    features: Object.fromEntries(FEATURES.map((feature) => [feature, true])),
    numbers: { ringing: NUMBERS.ringing, unassigned: NUMBERS.unassigned },
    triggers: TRIGGERS,
  };
}

/** Starts a phone that is called directly, and whose keys are pressed over HTTP. */
export async function startPhone({ host, port, tls, clock }: DeviceOptions): Promise<EmbeddedDevice> {
  const local = { host, ports: port ? ([port, port] as const) : undefined };
  const phone = await openPhone({ host, domain: host, direct: true, local }, PASSWORD, clock);
  const control = await prepare(phone, async () => {
    Object.assign(phone.ports, await listenOnAll(phone.host.stack.sockets, tls));
    return openControlServer(host, (command) => press(phone, command));
  });
  return {
    listeners: describeListeners('phone', host, phone.ports),
    profile: (transport = 'udp') => profileOf(phone, control, transport),
    close: async (): Promise<void> => void (await Promise.all([control.close(), phone.session.close(true)])),
  };
}
