import { fault } from '../fault.ts';

const DIFFERS = /the answer, beside that to the plain request/;

/** A parser that cannot read what `pattern` finds in a request. */
function stumbles(name, id, pattern, status = 400) {
  return fault(name, {
    caughtBy: { [id]: DIFFERS },
    act(wire) {
      wire.toDevice({ when: (message) => message.isRequest && pattern.test(String(message)) }, (packet) =>
        packet.answer(status),
      );
    },
  });
}

/** It rewrites the responses to a party's probes. */
function garbles(name, caughtBy, change) {
  return fault(name, { caughtBy, act: (wire) => wire.toParty({ to: 'OPTIONS' }, change) });
}

export default [
  stumbles('knows no compact header names', 'SIP-SYN-001', /^[vfti]:/m),
  stumbles('knows header names in one letter case only', 'SIP-SYN-002', /^fROM:/m),
  stumbles('cannot unfold a header', 'SIP-SYN-003', /\r\n[ \t]/),
  stumbles("allows no white space before a header's colon", 'SIP-SYN-004', /^[\w-]+[ \t]+:/m),
  stumbles('wants Via before CSeq', 'SIP-SYN-005', /^CSeq:.*^Via:/ms),
  garbles('reads only the first value of a row', { 'SIP-SYN-006': /the earlier hops/ }, (packet) =>
    packet.setHeader('Via', ...packet.message.headers('Via').filter((via) => !/\.(?:second|fourth)/.test(via))),
  ),
  garbles('stops reading Via at the first other header', { 'SIP-SYN-007': /the earlier hops/ }, (packet) =>
    packet.setHeader('Via', packet.message.headers('Via')[0]),
  ),
  stumbles('reads an unknown header as a list with parameters', 'SIP-SYN-008', /^X-Odd: ,/m),
  stumbles('allows only letters, digits and hyphens in a header name', 'SIP-SYN-009', /^X-[^:\r]*~:/m),
  stumbles('takes an empty header for an error', 'SIP-SYN-010', /^Subject: *\r/m),
  stumbles('refuses a request with a header of responses', 'SIP-SYN-011', /^Unsupported:/m, 420),
  stumbles('has room for 32 headers', 'SIP-SYN-012', /^(?:.+\r\n){34}/, 513),
  stumbles('allows no white space around a semicolon', 'SIP-SYN-013', / ;/),
  stumbles('knows parameter names in lower case only', 'SIP-SYN-014', /;BRANCH=/),
  stumbles('reads a number with a leading zero as octal', 'SIP-SYN-015', /^Max-Forwards: 0\d*[89]/m),
  stumbles('has 16 bits for a sequence number', 'SIP-SYN-016', /^CSeq: \d{6}/m, 500),
  stumbles('splits parameters inside quotes', 'SIP-SYN-017', /;[\w-]+="[^"]*;/),
  stumbles('allows only letters and digits in a tag', 'SIP-SYN-018', /;tag=\W/),
  stumbles('looks for the end of a quote in a Call-ID', 'SIP-SYN-019', /^Call-ID: .*"/m),
  garbles('cuts a Call-ID off at 128 characters', { 'SIP-SYN-020': /Call-ID/ }, (packet) => {
    if (packet.message.status === 200) packet.setHeader('Call-ID', packet.message.callId.slice(0, 128));
  }),
  stumbles('refuses a Via of a transport that it lacks', 'SIP-SYN-021', /SIP\/2\.0\/PIGEON/),
  stumbles('wants angle brackets round every address', 'SIP-SYN-022', /^From: sip:/m),
  stumbles('ends a display name at an escaped quote', 'SIP-SYN-023', /^To: .*\\"/m),
  stumbles('wants quotes round a display name of several words', 'SIP-SYN-024', /^To: [\w-]+ \w/m),
  stumbles('wants a space after a display name', 'SIP-SYN-025', /^To: \w+</m),
  garbles('clears the top bit of each byte', { 'SIP-SYN-026': /the display name/ }, (packet) =>
    packet.replace(/[\u0080-\u00FF]/g, '?'),
  ),
  stumbles('looks a user up without unescaping', 'SIP-SYN-027', /^OPTIONS \S*%/, 404),
  stumbles('knows the scheme sip in lower case only', 'SIP-SYN-028', /^OPTIONS SiP:/, 416),
  stumbles('takes URI parameters for part of the address', 'SIP-SYN-029', /^OPTIONS \S*;x-flag/, 404),
  stumbles('ends the user part at a semicolon', 'SIP-SYN-030', /<sip:[^@>]*;[^@>]*@/),
  stumbles('reads every To as a SIP URI', 'SIP-SYN-031', /^To: <(?!sip)/m),
  stumbles('allows only letters in a method', 'SIP-SYN-032', /^[A-Za-z]+[^A-Za-z ]/),
  stumbles('unescapes a method', 'SIP-SYN-033', /^C%41NCEL /, 481),
  stumbles('wants a branch in every Via', 'SIP-SYN-034', /^Via: (?!.*branch)/m),
  stumbles('wants a tag in every From', 'SIP-SYN-035', /^From: (?!.*tag)/m),
  stumbles('wants a Content-Length in a datagram', 'SIP-SYN-036', /^(?![^]*Content-Length)/),
  stumbles('refuses a datagram with bytes to spare', 'SIP-SYN-037', /Content-Length: 0\r\n\r\n./),
  fault("passes on a datagram's spare bytes", {
    caughtBy: { 'SIP-SYN-037': /the request that was passed on/ },
    act(wire) {
      wire.toParty({ method: 'OPTIONS', nth: 2 }, (packet) =>
        packet.setHeader('Content-Type', 'text/plain').setBody('left over\r\n'),
      );
    },
  }),
  fault('takes a response with no reason phrase for a broken one', {
    caughtBy: { 'SIP-SYN-039': /what became of a 200/ },
    act(wire) {
      wire.toDevice({ status: 200, when: ({ reason }) => reason === '' }, (packet) => packet.setStatus(502));
    },
  }),
  stumbles('refuses a request for its Date', 'SIP-SYN-040', /^Date: .*CET/m),
];
