import { fault } from '../fault.ts';

const NOT_HEARD = /alice does not hear bob/;
const CHANGE = { party: 'alice', method: 'INVITE', inDialog: true };
const UPDATE = { party: 'alice', method: 'UPDATE' };

/** Calls `handle` for each answer that alice gets, with the number of those before it. */
function onAnswers(wire, handle) {
  const sequences = new Set();
  wire.toParty({ party: 'alice', status: 200, when: ({ sdp }) => sdp !== undefined }, (packet) => {
    sequences.add(packet.message.cseq.number);
    handle(packet, [...sequences].indexOf(packet.message.cseq.number));
  });
}

/** The line of a party's first SDP that fits stands in all its later ones. */
function keepFirst(wire, pattern, party = 'alice') {
  let first;
  wire.toDevice({ party, when: ({ sdp }) => pattern.test(sdp ?? '') }, (packet) => {
    first ??= pattern.exec(packet.message.sdp)[0];
    packet.replace(pattern, first);
  });
}

export default [
  fault('keeps sending to the first port that it was told', {
    caughtBy: {
      'SIP-UPDATE-001': NOT_HEARD,
      'SIP-UPDATE-002': /expected alice to hear bob/,
      'SIP-OFFER-001': NOT_HEARD,
      'SIP-OFFER-005': NOT_HEARD,
      'SIP-GLARE-001': NOT_HEARD,
    },
    act: (wire) => keepFirst(wire, /^m=audio \d+/m),
  }),
  fault("ignores the port in a callee's UPDATE", {
    caughtBy: { 'SIP-UPDATE-003': /bob does not hear alice/ },
    act: (wire) => keepFirst(wire, /^m=audio \d+/m, 'bob'),
  }),
  fault('does not bring the audio back after a hold', {
    caughtBy: {
      'SIP-UPDATE-004': NOT_HEARD,
      'SIP-OFFER-003': NOT_HEARD,
      'SIP-OFFER-004': NOT_HEARD,
      'SIP-SRTP-004': NOT_HEARD,
    },
    act: (wire) => onAnswers(wire, (_, earlier) => earlier === 1 && wire.cutAudio({ to: 'alice' })),
  }),
  fault('answers a hold as it must, and goes on sending', {
    caughtBy: { 'SIP-UPDATE-004': /to hear silence/, 'SIP-OFFER-003': /to hear silence/ },
    act(wire) {
      let answer;
      wire.toDevice(
        { party: 'alice', inDialog: true, when: ({ sdp }) => /a=(?:sendonly|inactive)/.test(sdp ?? '') },
        (packet) => {
          answer = packet.message.sdp.includes('a=inactive') ? 'a=inactive' : 'a=recvonly';
          packet.replace(/a=(?:sendonly|inactive)/, 'a=sendrecv');
        },
      );
      onAnswers(wire, (packet) => answer && packet.replace(/a=sendrecv/, answer));
    },
  }),
  fault('keeps sending to the old address after 0.0.0.0', {
    caughtBy: { 'SIP-OFFER-004': /to hear silence/ },
    act: (wire) => keepFirst(wire, /^c=.*/m),
  }),
  fault('refuses an UPDATE that has no body', {
    caughtBy: { 'SIP-UPDATE-005': /488.*status 2xx/ },
    act: (wire) => wire.toDevice({ ...UPDATE, when: ({ sdp }) => sdp === undefined }, (packet) => packet.answer(488)),
  }),
  fault('refuses an overlapping offer with 491 in place of 500', {
    caughtBy: { 'SIP-UPDATE-006': /491.*status 500/ },
    act: (wire) => wire.toParty({ party: 'alice', status: 500, to: 'UPDATE' }, (packet) => packet.setStatus(491)),
  }),
  fault('leaves Retry-After out of the 500 for an overlapping offer', {
    caughtBy: { 'SIP-UPDATE-006': /Retry-After/ },
    act: (wire) =>
      wire.toParty({ party: 'alice', status: 500, to: 'UPDATE' }, (packet) => packet.removeHeader('Retry-After')),
  }),
  fault('leaves UPDATE out of Allow', {
    caughtBy: { 'SIP-UPDATE-007': /Allow/ },
    act: (wire) => onAnswers(wire, (packet) => packet.setHeader('Allow', 'INVITE, ACK, CANCEL, BYE')),
  }),
  fault('ignores the Contact of an UPDATE', {
    caughtBy: { 'SIP-UPDATE-008': /Request-URI of the BYE/ },
    act: (wire) => wire.toDevice(UPDATE, (packet) => packet.setHeader('Contact', `<${wire.party('alice').contact}>`)),
  }),
  fault('refuses a crossing request with 500 in place of 491', {
    caughtBy: {
      'SIP-GLARE-001': /crossing re-INVITE/,
      'SIP-GLARE-002': /crossing re-INVITE/,
      'SIP-GLARE-004': /crossing UPDATE/,
    },
    act: (wire) => wire.toParty({ party: 'alice', status: 491 }, (packet) => packet.setStatus(500)),
  }),
  fault('gives up its re-INVITE after a 491', {
    caughtBy: { 'SIP-GLARE-003': /another re-INVITE/ },
    act: (wire) => wire.toParty({ ...CHANGE, nth: 2 }, (packet) => packet.answer(488)),
  }),
  fault('offers its last answer again when it is asked for an offer', {
    caughtBy: { 'SIP-OFFER-002': /as for a new call/ },
    act: (wire) => onAnswers(wire, (packet, earlier) => earlier === 2 && packet.replace(/a=sendrecv/, 'a=recvonly')),
  }),
  fault('loses the audio at a new offer', {
    caughtBy: { 'SIP-OFFER-006': NOT_HEARD, 'SIP-OFFER-007': NOT_HEARD, 'SIP-CODEC-002': NOT_HEARD },
    act: (wire) => wire.toDevice(CHANGE, () => wire.cutAudio({ to: 'alice' })),
  }),
  fault('keeps a port for a stream that was removed', {
    caughtBy: { 'SIP-OFFER-007': /offered with port 0/ },
    act: (wire) => onAnswers(wire, (packet) => packet.replace(/m=video 0 /, 'm=video 9 ')),
  }),
];
