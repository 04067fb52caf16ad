import { SipMessage } from '../index.ts';

const REQUIRED = {
  Via: 'SIP/2.0/UDP pc.example.com;branch=z9hG4bK1',
  'Max-Forwards': '70',
  From: '<sip:alice@example.com>;tag=a',
  To: '<sip:bob@example.com>',
  'Call-ID': 'call@example.com',
  Contact: '<sip:alice@pc.example.com>',
};

export function parse(text) {
  return SipMessage.parse(Buffer.from(text));
}

/** A legal message for this start line. A header given as `undefined` is left out, and an array makes several rows. */
export function build(startLine, headers = {}, body = '') {
  const isResponse = /^SIP\//i.test(startLine);
  const all = {
    ...REQUIRED,
    ...(isResponse && { To: `${REQUIRED.To};tag=b` }),
    CSeq: `1 ${isResponse ? 'INVITE' : startLine.trim().split(/\s/)[0]}`,
    'Content-Length': String(Buffer.byteLength(body)),
    ...headers,
  };
  const fields = Object.entries(all).flatMap(([name, values]) =>
    [values ?? []].flat().map((value) => ({ name, value })),
  );
  return SipMessage.create(startLine, fields, Buffer.from(body));
}

export function request(method, headers, body) {
  return build(`${method} sip:bob@example.com SIP/2.0`, headers, body);
}

/** A message's problems as `severity: message` lines. */
export function verdicts(message) {
  return message.problems.map((problem) => `${problem.severity}: ${problem.message}`);
}
