// Hand-built journals and results. Times are given in milliseconds after START.
export const START = Date.UTC(2025, 0, 2, 3, 4, 5);
export const PROXY = { host: '127.0.0.1', port: 5060 };
export const ALICE = { host: '127.0.0.1', port: 40_001 };
export const BOB = { host: '127.0.0.1', port: 40_002 };

export const DEVICE = {
  name: 'lab-proxy',
  role: 'proxy',
  address: '127.0.0.1:5060',
  transport: 'udp',
  domain: 'lab.example',
  features: ['auth'],
  embedded: false,
};

export const SPEC = {
  id: 'SIP-REG-001',
  title: 'accepts a registration',
  rule: 'RFC 3261 §10.3; RFC 3665 §2.1',
  level: 'MUST',
  needs: { roles: ['proxy'], features: ['auth'], numbers: [], byRole: {} },
};

export const LOG_ALL = {
  categories: ['sent', 'received', 'matched', 'flow', 'timeline', 'callStates', 'media', 'times', 'errors', 'user'],
  channels: [],
  timestamps: true,
};

/** Markup, a terminal escape, NUL, a right-to-left override, a lone surrogate and a noncharacter. */
export const HOSTILE = `</text><script>alert("&")</script>]]>\x1b[2J\0\u202e\ud800\uffff`;

/** A well-formed SIP message for a label such as `INVITE` or `200 OK (INVITE)`. */
export function sipBytes(label, { callId = 'call-1', body = '', branch = '1' } = {}) {
  const [, status, answered] = /^(\d{3} [^(]*) \((\w+)\)$/.exec(label) ?? [];
  const method = answered ?? (/^[A-Z]+$/.test(label) ? label : 'OPTIONS');
  const lines = [
    status ? `SIP/2.0 ${status}` : `${method} sip:bob@lab.example SIP/2.0`,
    `Via: SIP/2.0/UDP 127.0.0.1:40001;branch=z9hG4bK${branch}`,
    'From: <sip:alice@lab.example>;tag=a',
    'To: <sip:bob@lab.example>',
    `Call-ID: ${callId}`,
    `CSeq: 1 ${method}`,
    ...(body ? ['Content-Type: text/plain'] : []),
    `Content-Length: ${Buffer.byteLength(body)}`,
  ];
  return Buffer.from(`${lines.join('\r\n')}\r\n\r\n${body}`);
}

function message(direction, at, party, label, overrides) {
  const local = party === 'bob' ? BOB : ALICE;
  const wire = { protocol: 'sip', transport: 'udp', local, remote: PROXY, retransmission: false };
  return { kind: 'message', time: START + at, party, direction, label, bytes: sipBytes(label), ...wire, ...overrides };
}

export const sent = (at, party, label, overrides = {}) => message('sent', at, party, label, overrides);
export const received = (at, party, label, overrides = {}) => message('received', at, party, label, overrides);
export const warning = (at, party, text) => ({ kind: 'warning', time: START + at, party, text });
export const logged = (at, party, category, text) => ({ kind: 'log', time: START + at, party, category, text });

export function step(id, [from, to], party, name, overrides = {}) {
  const times = { time: START + from, end: START + to };
  return { kind: 'step', id, party, name, detail: '', output: 'OK', resolution: 'SUCCESS', ...times, ...overrides };
}

export function streamOf(overrides = {}) {
  const identity = {
    media: 'audio',
    codec: 'PCMU',
    encrypted: false,
    ssrc: 0xab_cdef,
    source: BOB,
    destination: ALICE,
  };
  const counts = { packets: 98, lost: 2, lossPercent: 2, duplicates: 3, reordered: 4, late: 5 };
  const quality = { jitter: 0.64, maxJitter: 7.25, roundTrip: 12, delay: 27.3, rFactor: 86.12, mos: 4.234 };
  return { ...identity, ...counts, ...quality, frames: undefined, ...overrides };
}

export function heard(at, party, samples, overrides = {}) {
  const rest = { omitted: 0, digits: [], streams: [streamOf()], packetsSent: 100, ignored: {} };
  return { kind: 'media', time: START + at, party, label: 'call with bob', samples, ...rest, ...overrides };
}

export function journalOf(entries, overrides = {}) {
  const warnings = entries.filter(({ kind }) => kind === 'warning').length;
  return { entries, dropped: 0, outputs: {}, counters: {}, warnings, log: LOG_ALL, ...overrides };
}

export function resultOf(overrides = {}) {
  const place = { project: '', file: 'calls/basic.test.ts', suite: 'calls', groups: ['basic'] };
  const verdict = { status: 'passed', reason: '', failures: [] };
  const rest = { start: START, duration: 120.4, retries: 0, console: '' };
  return { ...place, ...verdict, ...rest, title: 'a call', name: 'a call', ...overrides };
}

export function failedResult(name, text, overrides = {}) {
  const failures = [{ name, message: text, trace: '    at calls/basic.test.ts:3:9' }];
  return resultOf({ status: 'failed', reason: text, failures, ...overrides });
}

export function runOf(results, overrides = {}) {
  return { results, device: DEVICE, interrupted: false, error: undefined, ...overrides };
}

export function knownResult(overrides = {}, entry = {}) {
  const known = {
    rule: 'RFC 3261 §10.3',
    evidence: 'It answers 500.',
    failures: ['expected 200'],
    warnings: [],
    ...entry,
  };
  const reason = `Known deviation (${known.rule}): ${known.evidence}`;
  return resultOf({ spec: SPEC, status: 'known', reason, known, ...overrides });
}
