import type { OptionTable } from '#core';
import type { MediaSteps } from '#media';
import type { SipEndpoint } from './endpoint.ts';

type NoStep = 'user' | 'uri' | 'contact' | 'registered' | 'calls';

const ROUTING = { destination: true, transport: true } as const;
const SIGNING = { credentials: true, qop: true, authenticate: true } as const;
const MESSAGE = { clearQueue: true, extract: true } as const;
const SEND = { ...MESSAGE, ...ROUTING, t1: true, t2: true, retransmit: true, dialog: true } as const;
const WAIT = { ...MESSAGE, ignoreSdp: true, lenient: true, keepRetransmitting: true, stray: true } as const;
const REQUEST = { ...ROUTING, ...SIGNING, headers: true } as const;
const EXCHANGE = { ...REQUEST, expect: true } as const;
const CALL = { call: true } as const;
const WAIT_CALL = { match: true, manual: true } as const;
const RING = { earlyMedia: true, reliable: true, headers: true } as const;
const RESUME = { ...CALL, ...EXCHANGE, method: true, lateOffer: true } as const;
const TRANSFER = { ...CALL, ...REQUEST, hangUp: true } as const;
const STATE = { type: true, body: true } as const;
const OFFER = { codecs: true, srtp: true, video: true, tonePayload: true } as const;
const DIAL = {
  ...REQUEST,
  ...OFFER,
  lateOffer: true,
  reliable: true,
  sessionExpires: true,
  followRedirects: true,
  parts: true,
  manual: true,
} as const;

export const SIP_OPTIONS: OptionTable<SipEndpoint, Exclude<keyof SipEndpoint, keyof MediaSteps<unknown> | NoStep>> = {
  sendRequest: { ...SEND, ...SIGNING, autoAck: true, redirect: true },
  sendResponse: { ...SEND, to: true },
  waitRequest: { ...WAIT, trying: true, unless: true },
  waitResponse: WAIT,
  waitMessage: { ...WAIT, other: true },
  waitNothing: {},
  waitRetransmission: {},
  retransmitLastMessage: {},
  extractVariables: {},
  makeCall: { ...DIAL, expect: true },
  dial: DIAL,
  waitRinging: CALL,
  waitAnswer: { ...CALL, expect: true },
  cancelCall: { ...CALL, expect: true, headers: true },
  receiveCall: { ...WAIT_CALL, ...RING, ringFor: true },
  waitCall: { ...WAIT_CALL, unless: true },
  ring: { ...CALL, ...RING },
  answerCall: { ...CALL, headers: true },
  rejectCall: { ...CALL, ...WAIT_CALL, headers: true },
  redirectCall: { ...CALL, ...WAIT_CALL, headers: true, status: true },
  waitCancel: CALL,
  endCall: { ...CALL, ...EXCHANGE },
  waitEndCall: CALL,
  hold: { ...CALL, ...EXCHANGE, method: true, style: true },
  resume: RESUME,
  updateCall: { ...RESUME, ...OFFER, newPort: true },
  blindTransfer: TRANSFER,
  attendedTransfer: { ...TRANSFER, to: true },
  followTransfer: { ...DIAL, unless: true },
  rejectTransfer: {},
  register: { ...EXCHANGE, expires: true, refresh: true },
  unregister: { ...EXCHANGE, all: true },
  fetchBindings: EXCHANGE,
  subscribe: { ...EXCHANGE, expires: true, accept: true },
  unsubscribe: { ...EXCHANGE, event: true },
  waitNotify: { match: true },
  acceptSubscription: STATE,
  notify: { ...EXCHANGE, ...STATE, event: true, terminate: true },
  sendMessage: { ...EXCHANGE, type: true },
  receiveMessage: { match: true },
  sendOptions: EXCHANGE,
  challenge: { password: true, realm: true, algorithms: true, qop: true, proxy: true },
};
