import type { Address, Transport } from '#core';
import type { EmbeddedProfile } from '../device.ts';
import { NO_ANSWER_TIME, NUMBERS } from './dial-plan.ts';
import { EVENT_FEATURES } from './events/index.ts';
import { SHORTEST_SESSION } from './pbx.ts';
import { ROOM_PREFIX } from './places.ts';
import { SERVICE_NAMES, SERVICES, type Service } from './services.ts';

export const PASSWORD = 'offhook';
const FIRST_ACCOUNT = 1001;
const LAST_PLAIN_ACCOUNT = 1200;
/** Each service has an account after the plain ones on which it is always on, and two more for its targets. */
const ACCOUNTS_PER_SERVICE = 3;
const LAST_ACCOUNT = LAST_PLAIN_ACCOUNT + ACCOUNTS_PER_SERVICE * SERVICE_NAMES.length;

export const USERS: readonly string[] = Array.from({ length: LAST_ACCOUNT - FIRST_ACCOUNT + 1 }, (_, index) =>
  String(FIRST_ACCOUNT + index),
);

/** How a profile says that a service is switched. */
export type Switching = 'http' | 'code' | 'provisioned';

/** Every way is in use, so that a plain run tries them all. */
const USUAL_SWITCHING: Readonly<Partial<Record<Service, Switching>>> = {
  forwardAlways: 'code',
  doNotDisturb: 'code',
  hideIdentity: 'code',
  screenOutgoing: 'provisioned',
};

const FEATURES = [
  'auth',
  'forking',
  'redirects',
  'earlyMedia',
  'prack',
  'update',
  'sessionTimers',
  'srtp',
  'dtmfInfo',
  'transfer',
  'transferRecovery',
  'replaces',
  'musicOnHold',
  'callWaiting',
  'diversion',
  'historyInfo',
  'callerId',
  'assertedIdentity',
  'privacy',
  'multipart',
];

export function provisioned(service: Service): { readonly account: string; readonly targets: string[] } {
  const account = LAST_PLAIN_ACCOUNT + 1 + ACCOUNTS_PER_SERVICE * SERVICE_NAMES.indexOf(service);
  const targets = Array.from({ length: SERVICES[service].targets }, (_, index) => String(account + 1 + index));
  return { account: String(account), targets };
}

function switchOf(service: Service, way: Switching): object {
  const { on, off, targets: count } = SERVICES[service];
  const targets = ['{target}', '{target2}'].slice(0, count);
  if (way === 'provisioned') return count > 0 ? provisioned(service) : { account: provisioned(service).account };
  if (way === 'code' && on !== undefined) return { on: { dial: `${on}${targets.join('*')}` }, off: { dial: off } };
  const url = `users/{user}/${service}`;
  return {
    on: { http: { method: 'PUT', url, json: JSON.stringify({ targets }) } },
    off: { http: { method: 'DELETE', url } },
  };
}

/** With `switching`, every service is switched that way. One that has no feature code then goes by HTTP. */
export function profileOf(
  sip: Address & { transport: Transport },
  baseUrl: string,
  switching?: Switching,
): EmbeddedProfile {
  const wayOf = (service: Service): Switching => switching ?? USUAL_SWITCHING[service] ?? 'http';
  const reserved = SERVICE_NAMES.filter((service) => wayOf(service) === 'provisioned')
    .map(provisioned)
    .flatMap(({ account, targets }) => [account, ...targets]);
  return {
    name: 'embedded-pbx',
    role: 'b2bua',
    sip,
    http: { baseUrl },
    accounts: [
      { range: `${FIRST_ACCOUNT}-${LAST_PLAIN_ACCOUNT}`, password: PASSWORD },
      ...reserved.map((user) => ({ user, password: PASSWORD })),
    ],
    timers: { noAnswer: `${NO_ANSWER_TIME}ms`, sessionInterval: `${SHORTEST_SESSION}s` },
    features: { ...Object.fromEntries(FEATURES.map((name) => [name, true])), ...EVENT_FEATURES },
    numbers: {
      ...NUMBERS,
      unassigned: 'nobody',
      park: `${NUMBERS.park}{user}`,
      retrieve: `${NUMBERS.retrieve}{user}`,
      pickup: `${NUMBERS.pickup}{user}`,
      conference: `${ROOM_PREFIX}{user}`,
    },
    services: Object.fromEntries(SERVICE_NAMES.map((service) => [service, switchOf(service, wayOf(service))])),
    triggers: {
      clickToDial: { http: { method: 'POST', url: 'calls', json: '{"user":"{user}","target":"{target}"}' } },
    },
  };
}
