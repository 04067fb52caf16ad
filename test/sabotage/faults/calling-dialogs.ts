import { fault } from '../fault.ts';

const ACK = { method: 'ACK' };
const BYE = { method: 'BYE' };
const REINVITE = { method: 'INVITE', inDialog: true };

function shiftCSeq(packet, by) {
  const { number, method } = packet.message.cseq;
  packet.setHeader('CSeq', `${number + by} ${method}`);
}

function onlyOnce(filter) {
  return (wire) => {
    let count = 0;
    wire.toParty(filter, (packet) => ++count > 1 && packet.drop());
  };
}

export default [
  fault('keeps sending to the URI that it first called', {
    caughtBy: { 'SIP-UAC-008': /Request-URI of the ACK/, 'SIP-UAC-027': /Request-URI of the BYE/ },
    act: (wire) => wire.toParty({ method: ['ACK', 'BYE'] }, (packet) => packet.setUri(wire.party('bob').contact)),
  }),
  fault('gives its ACK a CSeq number of its own', {
    caughtBy: { 'SIP-UAC-008': /no matching ACK came/ },
    act: (wire) => wire.toParty(ACK, (packet) => shiftCSeq(packet, 1)),
  }),
  fault('sends one ACK for a call and no more', {
    caughtBy: {
      'SIP-UAC-009': /ACK did not come again/,
      'SIP-UAC-010': /no matching ACK came/,
      'SIP-UAC-012': /ACK did not come again/,
    },
    act: onlyOnce(ACK),
  }),
  fault('addresses the ACK for a failure to the Contact of the response', {
    caughtBy: { 'SIP-UAC-011': /Request-URI of the ACK/ },
    act(wire) {
      let contact;
      wire.toDevice({ status: 486 }, ({ message }) => (contact = message.contacts[0].uri));
      wire.toParty(ACK, (packet) => packet.setUri(contact));
    },
  }),
  fault('gives its CANCEL a CSeq number of its own', {
    caughtBy: { 'SIP-UAC-019': /CSeq of the CANCEL/ },
    act: (wire) => wire.toParty({ method: 'CANCEL' }, (packet) => shiftCSeq(packet, 1)),
  }),
  fault('cancels its call before any response has come', {
    caughtBy: { 'SIP-UAC-020': /CANCEL came, and should not have/ },
    act: (wire) => wire.toParty({ method: 'INVITE' }, (packet) => packet.copyTo('bob').answer(100)),
  }),
  fault('forgets a call as soon as it has sent the CANCEL', {
    caughtBy: { 'SIP-UAC-021': /no ACK came/ },
    act: (wire) => wire.toDevice({ status: 200, to: 'INVITE' }, (packet) => packet.drop()),
  }),
  fault('as the caller keeps Record-Route in the order that it came', {
    caughtBy: { 'SIP-UAC-022': /Route of the ACK/ },
    act: (wire) =>
      wire.toParty(ACK, (packet) => packet.setHeader('Route', ...packet.message.headers('Route').toReversed())),
  }),
  fault('as the caller takes every router for a loose one', {
    caughtBy: { 'SIP-UAC-023': /Request-URI of the ACK/ },
    act: (wire) => wire.toDevice({ status: 200 }, (packet) => packet.replace(/^(Record-Route: <[^>]*)/m, '$1;lr')),
  }),
  fault('sends its BYE with the To of the INVITE, which has no tag', {
    caughtBy: { 'SIP-UAC-024': /To of the BYE/ },
    act: (wire) => wire.toParty(BYE, (packet) => packet.setHeader('To', `<${packet.message.to.uri}>`)),
  }),
  fault('sends its BYE with the CSeq number of the INVITE', {
    caughtBy: { 'SIP-UAC-025': /CSeq numbers from INVITE to BYE/ },
    act: (wire) => wire.toParty(BYE, (packet) => shiftCSeq(packet, -1)),
  }),
  fault("holds the callee's CSeq against its own", {
    caughtBy: { 'SIP-UAC-026': /response to the BYE/ },
    act: (wire) => wire.toDevice(BYE, (packet) => packet.answer(500)),
  }),
  fault('keeps a call after a 481 to its re-INVITE', {
    caughtBy: { 'SIP-UAC-028': /BYE after the 481/ },
    act: (wire) => wire.toDevice({ status: 481 }, (packet) => packet.setStatus(488)),
  }),
  fault('starts its SDP version at the top of 63 bits', {
    caughtBy: { 'SIP-UAC-033': /version in o=/ },
    act: (wire) =>
      wire.toParty({ method: 'INVITE' }, (packet) => packet.replace(/^(o=\S+ \S+) \d+/m, `$1 ${2n ** 63n - 1n}`)),
  }),
  fault('sends in its own first codec, whatever the answer lists', {
    caughtBy: { 'SIP-UAC-034': /PCMA/ },
    act: (wire) => wire.toDevice({ status: 200 }, (packet) => packet.replace('RTP/AVP 8', 'RTP/AVP 0')),
  }),
  fault('offers hold as recvonly', {
    caughtBy: { 'SIP-UAC-035': /direction on hold/ },
    act: (wire) => wire.toParty(REINVITE, (packet) => packet.replace('a=sendonly', 'a=recvonly')),
  }),
  fault('still offers sendonly when it resumes', {
    caughtBy: { 'SIP-UAC-035': /direction on resume/ },
    act: (wire) => wire.toParty(REINVITE, (packet) => packet.replace('a=sendrecv', 'a=sendonly')),
  }),
  fault('changes its offer and keeps the o= line as it was', {
    caughtBy: { 'SIP-UAC-036': /the o= line/ },
    act(wire) {
      let first;
      wire.toParty({ method: 'INVITE' }, (packet) => packet.replace(/^o=.*/m, (origin) => (first ??= origin)));
    },
  }),
  fault('goes on sending audio until its BYE is answered', {
    caughtBy: { 'SIP-UAC-037': /RTP packets that came/ },
    act: (wire) => wire.toParty({ ...BYE, nth: 1 }, () => wire.leakAudio({ from: 'bob', to: 'bob' })),
  }),
  fault('sends its BYE only once', {
    caughtBy: { 'SIP-UAC-040': /BYE did not come again/ },
    act: onlyOnce(BYE),
  }),
];
