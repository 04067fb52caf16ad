import { fault } from '../fault.ts';

const WRONG_ANSWER = /the answer to the illegal request/;

function holding(pattern) {
  return { when: (message) => message.isRequest && pattern.test(String(message)) };
}

/** It gives `status` to a request in which `pattern` finds something illegal. */
function misjudges(name, id, pattern, status) {
  return fault(name, {
    caughtBy: { [id]: WRONG_ANSWER },
    act: (wire) => wire.toDevice(holding(pattern), (packet) => packet.answer(status)),
  });
}

/** A proxy that passes the flaw on. The device gets the request mended, and the party gets it spoilt again. */
function passesOn(name, id, { pattern, mend, spoil, says = /was passed on/ }) {
  return fault(name, {
    caughtBy: { [id]: says },
    act(wire) {
      wire.toDevice(holding(pattern), (packet) => packet.replace(pattern, mend));
      wire.toParty({ party: 'alice', method: 'OPTIONS', nth: 2 }, spoil);
    },
  });
}

export default [
  misjudges('does not compare the method in CSeq', 'SIP-SYN-041', /^CSeq: \d+ INFO/m, 200),
  misjudges('lets a sequence number overflow', 'SIP-SYN-042', /^CSeq: \d{11}/m, 200),
  misjudges('serves a request that has no Call-ID', 'SIP-SYN-044', /^(?![^]*Call-ID)/, 200),
  misjudges('takes the first of two Call-IDs', 'SIP-SYN-045', /^Call-ID.*^Call-ID/ms, 200),
  fault('passes on a request with two Call-IDs, and loses the response', {
    caughtBy: { 'SIP-SYN-045': /was passed on/ },
    act(wire) {
      const second = /^Call-ID: .*-again\r\n/m;
      wire.toDevice(holding(second), (packet) => packet.replace(second, ''));
      wire.toParty({ party: 'alice', status: 200, to: 'OPTIONS', nth: 2 }, (packet) => packet.drop());
    },
  }),
  misjudges('overlooks empty values in a Via', 'SIP-SYN-046', /;;,;/, 200),
  misjudges('breaks down on a quote that never ends', 'SIP-SYN-047', /^To: "[^"]*\r/m, 500),
  passesOn('passes on a display name that lacks its quotes', 'SIP-SYN-049', {
    pattern: /^To: Desk, front/m,
    mend: 'To: "Desk, front"',
    spoil: (packet) => packet.replace('"Desk, front"', 'Desk, front'),
  }),
  misjudges('takes a bare magic cookie for a loop', 'SIP-SYN-050', /branch=z9hG4bK[;\r]/, 482),
  misjudges('does not look at the version of SIP', 'SIP-SYN-051', /^.* SIP\/3/, 200),
  passesOn('passes on a Request-URI in angle brackets', 'SIP-SYN-052', {
    pattern: /^OPTIONS <(.*)>/,
    mend: 'OPTIONS $1',
    says: /enclosed in angle brackets/,
    spoil: (packet) => packet.setUri(`<${packet.message.uri}>`),
  }),
  passesOn('passes on extra spaces in the request line', 'SIP-SYN-054', {
    pattern: /^OPTIONS {2,}(\S+) +SIP\/2\.0 /,
    mend: 'OPTIONS $1 SIP/2.0',
    says: /exactly one space/,
    spoil: (packet) => packet.replace('OPTIONS ', 'OPTIONS   '),
  }),
  passesOn('turns the headers of a Request-URI into real ones', 'SIP-SYN-055', {
    pattern: /^(\S+ \S+)\?Subject=\w+/,
    mend: '$1',
    spoil: (packet) => packet.addHeader('Subject', 'smuggled'),
  }),
  misjudges(
    'serves a datagram that was cut short',
    'SIP-SYN-056',
    /Content-Length: [1-9]\d*\r\n[^]*(?<=\r\n\r\n)$/,
    200,
  ),
  misjudges('takes a negative Content-Length for 0', 'SIP-SYN-057', /^Content-Length: -/m, 200),
  misjudges('takes the first of two Content-Lengths', 'SIP-SYN-058', /^Content-Length.*^Content-Length/ms, 200),
  fault('is out of service after a negative Content-Length', {
    caughtBy: { 'SIP-SYN-057': /a plain request afterwards/ },
    act(wire) {
      wire.toParty({ status: 400 }, () => wire.toDevice({ method: 'OPTIONS' }, (packet) => packet.answer(503)));
    },
  }),
];
