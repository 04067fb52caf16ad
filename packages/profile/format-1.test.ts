import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { loadProfile, loadSettings } from './index.ts';

const frozen = (name) => fileURLToPath(new URL(`testing/format-1/${name}`, import.meta.url));
const env = { SIP_PASSWORD: 'env' };

const defaults = {
  services: {},
  triggers: {},
  timers: { t1: 500, t2: 4000, noAnswer: 20_000, sessionInterval: 90_000 },
};

const settings = {
  timeout: '10s',
  delay: { random: [0, '50ms'] },
  failOnWarning: true,
  constants: { RING: '1.5s', SHORT: 200 },
  outputs: { Timeout: 'FAILED', 'Transport Failure': 'FAILED', busy: 'WARNING' },
  log: { categories: ['sent', 'received', 'callStates'], channels: ['alice', 'Zoë'], timestamps: false },
  sip: {
    disableTcp: true,
    preferredQop: 'auth-int',
    warningsAsErrors: true,
    lenient: true,
    clearQueue: true,
    queueLimit: 50,
    t1: 250,
    t2: 2000,
    t4: 2500,
    retransmit: false,
    autoTrying: false,
    answerOptions: false,
    registerExpires: 3600,
    codecs: ['opus', 'G722', 'PCMA'],
  },
  functions: {
    sendRequest: {
      clearQueue: true,
      transport: 'lastReceived',
      t1: 1000,
      t2: 8000,
      retransmit: true,
      qop: 'auth',
      autoAck: false,
    },
    sendResponse: { transport: 'tcp' },
    waitResponse: { timeout: { constant: 'RING' }, ignoreSdp: true, lenient: false, resolve: { Timeout: 'SUCCESS' } },
    register: { expires: 120 },
    subscribe: { expires: 0 },
    makeCall: { reliable: true, sessionExpires: 1800, followRedirects: false },
    receiveCall: { ringFor: { expression: '$rings * 1000' }, reliable: false },
    endCall: { delay: 100 },
  },
};

test('a settings file of format 1 opens whole', async () => {
  expect(await loadSettings(frozen('settings.yaml'))).toStrictEqual(settings);
});

test('a YAML profile of format 1 opens whole, with the files that it names', async () => {
  const certificate = readFileSync(frozen('certificate.pem'), 'utf8');
  const key = readFileSync(frozen('test-only-key.pem'), 'utf8');
  expect(await loadProfile(frozen('profile.yaml'), env)).toStrictEqual({
    name: 'Zürich lab',
    role: 'b2bua',
    sip: {
      host: 'pbx.example.com',
      port: 5061,
      transport: 'tls',
      domain: 'example.com',
      user: '0100',
      outboundProxy: 'sips:sbc.example.com:5061;lr',
      path: '/ws',
      rport: false,
      probe: false,
      dns: ['192.0.2.53', '[::1]:5353'],
      local: { host: '127.0.0.1', ports: [5070, 5090] },
      advertised: { host: '2001:db8::1', port: 15070 },
      tls: {
        ca: certificate,
        cert: certificate,
        key,
        passphrase: 'test-only',
        verify: false,
        servername: 'sip.example.com',
      },
    },
    http: {
      baseUrl: 'https://pbx.example.com/api/',
      user: 'admin',
      password: 'fallback',
      tls: { ca: certificate, verify: true },
      local: { host: '::1' },
    },
    accounts: [
      {
        user: '0044123',
        password: '1e3',
        authUser: 'alice@example.com',
        displayName: 'Alice Müller',
        domain: 'example.org',
      },
      { user: '0098', password: 'env-0098', authUser: 'id0098' },
      { user: '0099', password: 'env-0099', authUser: 'id0099' },
      { user: '0100', password: 'env-0100', authUser: 'id0100' },
      { user: '002001', password: 'se,cret', displayName: 'Müller, Zoë' },
      { user: '+442002', password: '007', authUser: 'id2002', displayName: 'Bob', domain: 'example.net' },
      { user: '2003', password: '${kept}', displayName: 'Carol' },
    ],
    features: { auth: true, forking: false, recordRoute: true, messaging: true, events: false, voicemail: true },
    numbers: { answer: '0600', unassigned: '9999', redirectPrefix: '*30' },
    ...defaults,
    allowDisruptive: true,
    settings,
  });
});

test('a JSON profile of format 1 opens whole, with the defaults of that format', async () => {
  expect(await loadProfile(frozen('profile.json'), env)).toStrictEqual({
    name: 'Desk phone in Zürich',
    role: 'ua',
    sip: {
      host: '192.0.2.7',
      port: 5060,
      transport: 'tcp',
      domain: '192.0.2.7',
      user: '+44123',
      path: '/',
      rport: true,
      probe: true,
      local: { ports: [5070, 5070] },
      advertised: {},
      tls: { verify: true },
    },
    accounts: [
      { user: '0044123', password: 'pa"ss' },
      { user: '+44200', password: 'env' },
      { user: '+44201', password: 'env' },
    ],
    features: { auth: false },
    numbers: {},
    ...defaults,
    allowDisruptive: false,
    settings: { timeout: '5s', sip: { t1: 250 } },
  });
});
