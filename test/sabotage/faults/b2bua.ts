import { fault } from '../fault.ts';

const at = (party, filter, change) => (wire) => wire.toParty({ party, ...filter }, (packet) => change(packet, wire));
const reversed = (name) => (packet) => packet.setHeader(name, ...packet.message.headers(name).toReversed());

export default [
  fault('calls the callee with no From tag', {
    caughtBy: { 'SIP-B2B-001': /From.* tag/ },
    act: at('bob', { method: 'INVITE' }, (packet) => packet.replace(/^(From: .*);tag=[^;\r]*/m, '$1')),
  }),
  fault('ignores a second 2xx', {
    caughtBy: { 'SIP-B2B-005': /no matching ACK came/ },
    act(wire) {
      let first;
      wire.toDevice({ party: 'bob', status: 200, to: 'INVITE' }, (packet) => {
        first ??= packet.message.to.tag;
        if (packet.message.to.tag !== first) packet.drop();
      });
    },
  }),
  fault('acknowledges a 2xx that it does not want, and sends no BYE', {
    caughtBy: { 'SIP-B2B-005': /no BYE came/, 'SIP-B2B-010': /no BYE came/ },
    act: at('bob', { method: 'BYE', nth: 1 }, (packet) => packet.answer(200)),
  }),
  fault('has its route sets the wrong way round', {
    caughtBy: { 'SIP-B2B-006': /the hops in the Route/, 'SIP-B2B-007': /the hops in the Route/ },
    act: (wire) => wire.toParty({ method: 'BYE' }, reversed('Route')),
  }),
  fault("does not copy the caller's Record-Route", {
    caughtBy: { 'SIP-B2B-007': /the hops in the Record-Route/ },
    act: at('alice', { to: 'INVITE' }, (packet) => packet.removeHeader('Record-Route')),
  }),
  fault('gives its BYE the CSeq of its INVITE', {
    caughtBy: { 'SIP-B2B-008': /the CSeq number of the BYE/ },
    act: at('bob', { method: 'INVITE' }, ({ message }, wire) =>
      at('bob', { method: 'BYE' }, (packet) => packet.setHeader('CSeq', `${message.cseq.number} BYE`))(wire),
    ),
  }),
  fault("sends the caller the callee's codec", {
    caughtBy: { 'SIP-B2B-011': /PCMA/ },
    act: (wire) => wire.rtp({ to: 'alice' }, (bytes) => bytes.fill(0, 1, 2)),
  }),
  fault("keeps to the callee's first Contact", {
    caughtBy: { 'SIP-B2B-012': /the Request-URI of the BYE/ },
    act: at('bob', { method: 'BYE' }, (packet, wire) => packet.setUri(wire.party('bob').contact)),
  }),
  fault('takes a Route that names it for a request to relay', {
    caughtBy: { 'SIP-B2B-014': /an INVITE with a Route/ },
    act: (wire) =>
      wire.toDevice({ method: 'INVITE', when: (message) => message.header('Route') !== undefined }, (packet) =>
        packet.answer(403),
      ),
  }),
];
