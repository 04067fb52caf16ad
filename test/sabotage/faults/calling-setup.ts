import { fault } from '../fault.ts';

const NEW_CALL = { method: 'INVITE', inDialog: false };

/** Gives Carol's INVITE a header of Bob's. */
function reusing(header) {
  return (wire) => {
    let first;
    wire.toParty({ ...NEW_CALL, party: 'bob' }, ({ message }) => (first = message.header(header)));
    wire.toParty({ ...NEW_CALL, party: 'carol' }, (packet) => packet.setHeader(header, first));
  };
}

export default [
  fault('calls without Max-Forwards', {
    caughtBy: { 'SIP-UAC-001': /Max-Forwards/ },
    act: (wire) => wire.toParty(NEW_CALL, (packet) => packet.removeHeader('Max-Forwards')),
  }),
  fault('uses one From tag for all its calls', {
    caughtBy: { 'SIP-UAC-002': /From tag of the second call/ },
    act: reusing('From'),
  }),
  fault('uses one Call-ID for all its calls', {
    caughtBy: { 'SIP-UAC-003': /Call-ID of the second call/ },
    act: reusing('Call-ID'),
  }),
  fault('calls with a branch that lacks the magic cookie', {
    caughtBy: { 'SIP-UAC-004': /branch of the INVITE/ },
    act: (wire) => wire.toParty(NEW_CALL, (packet) => packet.replace('z9hG4bK', '')),
  }),
  fault('acknowledges a 2xx with the branch of its INVITE', {
    caughtBy: { 'SIP-UAC-004': /branch of the ACK/ },
    act(wire) {
      let via;
      wire.toParty(NEW_CALL, ({ message }) => (via = message.header('Via')));
      wire.toParty({ method: 'ACK' }, (packet) => packet.setHeader('Via', via));
    },
  }),
  fault('calls with Max-Forwards 5', {
    caughtBy: { 'SIP-UAC-005': /Max-Forwards: expected 5/ },
    act: (wire) => wire.toParty(NEW_CALL, (packet) => packet.setHeader('Max-Forwards', '5')),
  }),
  fault('calls with a telephone number as its Contact', {
    caughtBy: { 'SIP-UAC-006': /the Contact: expected 'tel:/ },
    act: (wire) => wire.toParty(NEW_CALL, (packet) => packet.setHeader('Contact', '<tel:+15550100>')),
  }),
  fault('calls without Allow', {
    caughtBy: { 'SIP-UAC-007': /Allow/ },
    act: (wire) => wire.toParty(NEW_CALL, (packet) => packet.removeHeader('Allow')),
  }),
  fault('takes an unknown 2xx to its INVITE for a failure', {
    caughtBy: { 'SIP-UAC-013': /response to a BYE in that call/ },
    act: (wire) => wire.toDevice({ status: '2xx', to: 'INVITE' }, (packet) => packet.setStatus(400)),
  }),
  fault('ignores an unknown failure status to its INVITE', {
    caughtBy: { 'SIP-UAC-014': /no ACK came/ },
    act: (wire) => wire.toDevice({ status: 673 }, (packet) => packet.drop()),
  }),
  fault('gives a call up at an unknown provisional status', {
    caughtBy: { 'SIP-UAC-015': /no ACK came|BYE came/ },
    act: (wire) => wire.toDevice({ status: 173 }, (packet) => packet.setStatus(400)),
  }),
  fault('looks at only the first Via of a response to its INVITE', {
    caughtBy: { 'SIP-UAC-016': /two Via values/ },
    act: (wire) =>
      wire.toDevice({ status: 200 }, (packet) => packet.setHeader('Via', packet.message.headers('Via')[0])),
  }),
  fault('drops the URI parameters of a redirect that it follows', {
    caughtBy: { 'SIP-UAC-017': /Request-URI after the 302/ },
    act: (wire) => wire.toDevice({ status: 302 }, (packet) => packet.replace(';floor=3', '')),
  }),
  fault('follows a redirect back to where it called first', {
    caughtBy: { 'SIP-UAC-018': /INVITE came, and should not have/ },
    act: (wire) =>
      wire.toDevice({ party: 'carol', status: 302 }, (packet) =>
        packet.setHeader('Contact', `<${wire.party('bob').contact.replace(':', ':again.')}>`),
      ),
  }),
  fault('answers a challenge with the CSeq of the challenged INVITE', {
    caughtBy: { 'SIP-UAC-029': /CSeq after the 401/ },
    act(wire) {
      let first;
      wire.toParty(NEW_CALL, (packet) => packet.setHeader('CSeq', (first ??= packet.message.header('CSeq'))));
    },
  }),
  fault('leaves opaque out of its credentials', {
    caughtBy: { 'SIP-UAC-029': /opaque and qop/ },
    act: (wire) => wire.toParty(NEW_CALL, (packet) => packet.replace(/,\s*opaque="\w+"/, '')),
  }),
  fault('answers a 407 in Authorization', {
    caughtBy: { 'SIP-UAC-030': /in Proxy-Authorization/ },
    act: (wire) => wire.toParty(NEW_CALL, (packet) => packet.replace('Proxy-Authorization', 'Authorization')),
  }),
  fault('sends its ACK without the credentials of the INVITE', {
    caughtBy: { 'SIP-UAC-031': /the ACK.*Proxy-Authorization/ },
    act: (wire) => wire.toParty({ method: 'ACK' }, (packet) => packet.removeHeader('Proxy-Authorization')),
  }),
  fault('tries a rejected password again', {
    caughtBy: { 'SIP-UAC-032': /INVITE came, and should not have/ },
    act: (wire) =>
      wire.toDevice({ status: 401, nth: 2 }, (packet) => packet.replace(/nonce="\w+"/, 'nonce="next", stale=true')),
  }),
  fault('repeats its INVITE every T1', {
    caughtBy: { 'SIP-UAC-038': /repeats double/ },
    act: (wire) => wire.toParty(NEW_CALL, (packet) => packet.repeat(500).repeat(1000)),
  }),
  fault('goes on repeating its INVITE after a 100', {
    caughtBy: { 'SIP-UAC-039': /went on being repeated/ },
    act: (wire) => wire.toDevice({ status: 100 }, (packet) => packet.drop()),
  }),
];
