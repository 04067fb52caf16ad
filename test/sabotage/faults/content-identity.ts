import { fault } from '../fault.ts';

const ringing = { party: 'bob', method: 'INVITE', inDialog: false };
const asserting = (name, filter) => (wire) =>
  wire.toParty({ ...ringing, ...filter }, (packet) =>
    packet.setHeader('P-Asserted-Identity', `<${wire.party(name).uri}>`),
  );

export default [
  fault('shows every caller as unknown', {
    caughtBy: { 'SIP-ID-001': /headers that show bob the number/ },
    act: (wire) =>
      wire.toParty(ringing, (packet) =>
        packet.removeHeader('P-Asserted-Identity').replace(/^From:.*;tag=/m, 'From: <sip:unknown@127.0.0.1>;tag='),
      ),
  }),
  fault("asserts the callee's identity in place of the caller's", {
    caughtBy: { 'SIP-ID-003': /the asserted identities/ },
    act: asserting('bob'),
  }),
  fault('believes the identity that a caller claims', {
    caughtBy: { 'SIP-ID-004': /show the forged identity/, 'SIP-ID-005': /show the other user's identity/ },
    act: asserting('carol', { nth: 2 }),
  }),
  fault('passes on P-Preferred-Identity', {
    caughtBy: { 'SIP-ID-006': /P-Preferred-Identity/ },
    act: (wire) =>
      wire.toParty(ringing, (packet) => packet.addHeader('P-Preferred-Identity', `<${wire.party('alice').uri}>`)),
  }),
  fault('asserts an identity that is to be withheld', {
    caughtBy: {
      'SIP-ID-007': /a call with Privacy: id/,
      'SIP-ID-011': /show the anonymous caller's number/,
    },
    act: asserting('alice'),
  }),
  fault('cannot route a BYE to an anonymous caller', {
    caughtBy: { 'SIP-ID-010': /BYE was answered with 404/ },
    act: (wire) => wire.toDevice({ party: 'bob', method: 'BYE' }, (packet) => packet.answer(404)),
  }),
  fault('hides a caller in From, but not in Remote-Party-ID', {
    caughtBy: { 'SIP-ID-012': /INVITE that show the hidden number/ },
    act: (wire) =>
      wire.toParty({ ...ringing, nth: 2 }, (packet) =>
        packet.addHeader('Remote-Party-ID', `<${wire.party('alice').uri}>`),
      ),
  }),
  fault('gives a hidden caller away in the BYE', {
    caughtBy: { 'SIP-ID-012': /BYE that show the hidden number/ },
    act: (wire) =>
      wire.toParty({ party: 'bob', method: 'BYE', nth: 2 }, (packet) =>
        packet.addHeader('P-Asserted-Identity', `<${wire.party('alice').uri}>`),
      ),
  }),
  fault('lets anonymous calls through to a user who rejects them', {
    caughtBy: { 'SIP-ID-013': /who was rung by alice's call/ },
    act: (wire) =>
      wire.toDevice({ method: 'INVITE', when: ({ uri }) => uri === wire.party('carol').uri }, (packet) =>
        packet.removeHeader('Privacy').replace(/^From:.*;tag=/m, `From: <${wire.party('alice').uri}>;tag=`),
      ),
  }),
];
