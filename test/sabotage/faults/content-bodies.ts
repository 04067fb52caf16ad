import { fault } from '../fault.ts';

const delivered = { party: 'bob', method: 'MESSAGE' };
const answered = { party: 'alice', to: 'MESSAGE' };
const refusing = (when, status) => (wire) =>
  wire.toDevice({ party: 'alice', method: 'INVITE', when }, (packet) => packet.answer(status));

export default [
  fault('changes the type of a MESSAGE', {
    caughtBy: { 'SIP-MSG-001': /the type of the text/ },
    act: (wire) => wire.toParty(delivered, (packet) => packet.setHeader('Content-Type', 'text/html')),
  }),
  fault('answers every MESSAGE with 200', {
    caughtBy: { 'SIP-MSG-002': /response to a refused MESSAGE/, 'SIP-MSG-003': /MESSAGE for no one/ },
    act: (wire) => wire.toParty({ ...answered, status: [403, 404] }, (packet) => packet.setStatus(200)),
  }),
  fault('swallows a MESSAGE inside a call', {
    caughtBy: { 'SIP-MSG-004': /no MESSAGE came/ },
    act: (wire) => wire.toDevice({ method: 'MESSAGE', inDialog: true }, (packet) => packet.answer(200)),
  }),
  fault('puts a Contact into its 200 to a MESSAGE', {
    caughtBy: { 'SIP-MSG-005': /Contact/ },
    act: (wire) =>
      wire.toParty({ ...answered, status: 200 }, (packet) => packet.addHeader('Contact', '<sip:127.0.0.1>')),
  }),
  fault('puts a Contact into a MESSAGE', {
    caughtBy: { 'SIP-MSG-006': /Contact/ },
    act: (wire) => wire.toParty(delivered, (packet) => packet.addHeader('Contact', '<sip:127.0.0.1>')),
  }),
  fault('accepts a MESSAGE of any type', {
    caughtBy: { 'SIP-MSG-007': /answered with 200/ },
    act: (wire) => wire.toParty({ ...answered, status: 415 }, (packet) => packet.setStatus(200)),
  }),
  fault('cannot read a multipart body', {
    caughtBy: { 'SIP-BODY-001': /answered with 400/ },
    act: refusing(({ contentType }) => contentType === 'multipart/mixed', 400),
  }),
  fault('takes the first part of a body for the offer', {
    caughtBy: { 'SIP-BODY-002': /answered with 488/ },
    act: refusing(({ parts }) => parts[0].type !== 'application/sdp', 488),
  }),
  fault('does not look into a nested multipart', {
    caughtBy: { 'SIP-BODY-003': /answered with 488/ },
    act: refusing(({ text }) => text.includes('Content-Type: multipart/'), 488),
  }),
  fault('knows no multipart but mixed', {
    caughtBy: { 'SIP-BODY-004': /answered with 415/ },
    act: refusing(({ contentType }) => contentType === 'multipart/alternative', 415),
  }),
  fault('ignores a required part that it does not understand', {
    caughtBy: { 'SIP-BODY-005': /status 415/ },
    act: (wire) =>
      wire.toDevice({ method: 'INVITE', when: ({ parts }) => parts.length > 1 }, (packet) =>
        packet.setBody(packet.message.sdp).setHeader('Content-Type', 'application/sdp'),
      ),
  }),
  fault('sends no audio to a callee whose answer was multipart', {
    caughtBy: { 'SIP-BODY-006': /bob does not hear alice/ },
    act: (wire) =>
      wire.toDevice({ party: 'bob', status: 200, when: ({ parts }) => parts.length > 1 }, () =>
        wire.cutAudio({ to: 'bob' }),
      ),
  }),
  fault('mends the line ends in a binary part', {
    caughtBy: { 'SIP-BODY-007': /the binary part/ },
    act: (wire) => wire.toParty({ party: 'bob', method: 'INVITE' }, (packet) => packet.replace('\n\n\r', '\n\r\n\r\n')),
  }),
];
