import { fault } from '../fault.ts';

const INVITE_AT_BOB = { party: 'bob', method: 'INVITE', inDialog: false };

/** The BYE that the device would send in the call of an INVITE that it has passed to the callee. */
function byeAfter(ack) {
  return String(ack)
    .replace(/^ACK/, 'BYE')
    .replace(/^CSeq: .*/m, 'CSeq: 90 BYE')
    .replace('z9hG4bK', 'z9hG4bKbye');
}

export default [
  fault('lets no audio through to the caller', {
    caughtBy: { 'SIP-CALL-001': /alice does not hear bob/, 'SIP-CALL-008': /expected alice to hear bob/ },
    act: (wire) => wire.cutAudio({ to: 'alice' }),
  }),
  fault("answers the caller's BYE and tells the callee nothing", {
    caughtBy: { 'SIP-CALL-001': /no BYE came/ },
    act: (wire) => wire.toDevice({ party: 'alice', method: 'BYE' }, (packet) => packet.answer(200)),
  }),
  fault("answers the callee's BYE and tells the caller nothing", {
    caughtBy: { 'SIP-CALL-002': /no BYE came/ },
    act: (wire) => wire.toDevice({ party: 'bob', method: 'BYE' }, (packet) => packet.answer(200)),
  }),
  fault('keeps the 180 from the caller', {
    caughtBy: { 'SIP-CALL-003': /did not ring/ },
    act: (wire) => wire.toParty({ party: 'alice', status: 180 }, (packet) => packet.drop()),
  }),
  fault('forbids an INVITE that answers its challenge', {
    caughtBy: { 'SIP-CALL-004': /answered with 403/ },
    act: (wire) => wire.toDevice({ party: 'alice', method: 'INVITE', nth: 2 }, (packet) => packet.answer(403)),
  }),
  fault('takes the body out of an ACK', {
    caughtBy: { 'SIP-CALL-005': /no SDP answer/ },
    act: (wire) => wire.toParty({ method: 'ACK' }, (packet) => packet.setBody('').removeHeader('Content-Type')),
  }),
  fault('routes no re-INVITE', {
    caughtBy: { 'SIP-CALL-006': /answered with 404/ },
    act: (wire) => wire.toDevice({ method: 'INVITE', inDialog: true }, (packet) => packet.answer(404)),
  }),
  fault('does not bring the audio back after hold', {
    caughtBy: { 'SIP-CALL-007': /bob does not hear alice/ },
    act: (wire) => wire.toDevice({ method: 'INVITE', inDialog: true }, () => wire.cutAudio({ to: 'bob' })),
  }),
  fault('turns a redirect into 404', {
    caughtBy: { 'SIP-CALL-009': /answered with 404/, 'SIP-CALL-010': /answered with 404/ },
    act: (wire) => wire.toParty({ party: 'alice', status: '3xx' }, (packet) => packet.setStatus(404)),
  }),
  fault("takes out the caller's credentials for the callee", {
    caughtBy: { 'SIP-CALL-011': /bob challenge ended/ },
    act: (wire) => wire.toParty(INVITE_AT_BOB, (packet) => packet.removeHeader('Authorization')),
  }),
  fault('ends all calls of a user with one BYE', {
    caughtBy: { 'SIP-CALL-012': /BYE came, and should not have/ },
    act(wire) {
      let ack;
      wire.toParty({ party: 'bob', method: 'ACK' }, ({ message }) => (ack = message));
      wire.toParty({ party: 'bob', method: 'BYE', nth: 1 }, (packet) => packet.forge(byeAfter(ack), 50));
    },
  }),
  fault('knows no early dialog', {
    caughtBy: { 'SIP-CALL-013': /BYE was answered with 481/ },
    act: (wire) => wire.toDevice({ party: 'alice', method: 'BYE' }, (packet) => packet.answer(481)),
  }),
  fault('reports every failure of a call as 500', {
    caughtBy: {
      'SIP-FAIL-001': /the response for a busy callee/,
      'SIP-FAIL-002': /makeCall .* answered with 500/,
      'SIP-FAIL-003': /makeCall .* answered with 500/,
      'SIP-FAIL-006': /makeCall .* answered with 500/,
    },
    act: (wire) =>
      wire.toParty({ party: 'alice', status: [404, 480, 486, 603], to: 'INVITE' }, (packet) => packet.setStatus(500)),
  }),
  fault('goes on routing calls to a binding that was removed', {
    caughtBy: { 'SIP-FAIL-005': /after it had unregistered/ },
    act: (wire) =>
      wire.toDevice({ method: 'REGISTER', when: (message) => message.header('Contact') === '*' }, (packet) =>
        packet.answer(200),
      ),
  }),
  fault('rings the callee of a call that it challenges', {
    caughtBy: { 'SIP-FAIL-007': /who was rung/ },
    act: (wire) => wire.toDevice({ party: 'alice', method: 'INVITE', nth: 2 }, (packet) => packet.copyTo('bob')),
  }),
  fault('takes a callee that was busy once for busy ever after', {
    caughtBy: { 'SIP-FAIL-008': /answered with 486/ },
    act: (wire) => wire.toParty({ ...INVITE_AT_BOB, nth: 2 }, (packet) => packet.answer(486)),
  }),
  fault('answers a CANCEL and lets the callee ring on', {
    caughtBy: { 'SIP-FAIL-004': /no CANCEL came|no final response/ },
    act: (wire) => wire.toParty({ party: 'bob', method: 'CANCEL' }, (packet) => packet.answer(200)),
  }),
  fault('drops a 2xx that comes after the CANCEL', {
    caughtBy: { 'SIP-FAIL-009': /no 200 came/ },
    act: (wire) => wire.toParty({ party: 'alice', status: 200, to: 'INVITE' }, (packet) => packet.drop()),
  }),
  fault('leaves it to the callee to answer a CANCEL', {
    caughtBy: { 'SIP-FAIL-010': /no 200 came/ },
    act: (wire) => wire.toParty({ party: 'alice', to: 'CANCEL' }, (packet) => packet.drop()),
  }),
  fault("puts the caller's Request-URI into its CANCEL", {
    caughtBy: { 'SIP-FAIL-011': /Request-URI of the CANCEL/ },
    act: (wire) => wire.toParty({ method: 'CANCEL' }, (packet) => packet.setUri(wire.party('bob').uri)),
  }),
  fault('cancels a branch that has not responded', {
    caughtBy: { 'SIP-FAIL-012': /CANCEL came, and should not have/ },
    act: (wire) => wire.toDevice({ party: 'alice', method: 'CANCEL' }, (packet) => packet.copyTo('bob')),
  }),
  fault('cancels only one branch of a fork', {
    caughtBy: { 'SIP-FAIL-013': /no CANCEL came|no final response/ },
    act: (wire) => wire.toParty({ party: 'mobile', method: 'CANCEL' }, (packet) => packet.answer(200)),
  }),
  fault('matches a CANCEL by its Call-ID alone', {
    caughtBy: { 'SIP-FAIL-014': /487|gave up with CANCEL/ },
    act: (wire) => wire.toDevice({ method: 'CANCEL' }, (packet) => packet.replace(/(branch=[^;\r]*)x/, '$1')),
  }),
  fault('hangs up at a CANCEL that comes after the answer', {
    caughtBy: { 'SIP-FAIL-015': /BYE came, and should not have/ },
    act(wire) {
      wire.toParty({ party: 'bob', method: 'ACK' }, (ack) =>
        wire.toDevice({ method: 'CANCEL' }, () => ack.forge(byeAfter(ack.message))),
      );
    },
  }),
];
