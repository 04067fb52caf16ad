import { fault } from '../fault.ts';

const RINGING = { party: 'alice', status: [180, 183], to: 'INVITE' };

export default [
  fault('lets no audio through before the answer', {
    caughtBy: { 'SIP-EARLY-001': /expected alice to hear bob/ },
    act: (wire) => wire.cutAudio({ to: 'alice' }),
  }),
  fault("opens the caller's way for early media only, and not at the answer", {
    caughtBy: { 'SIP-EARLY-002': /bob does not hear alice/ },
    act: (wire) => wire.cutAudio({ from: 'alice' }),
  }),
  fault('swallows a 183', {
    caughtBy: {
      'SIP-EARLY-001': /codec that the caller is told of/,
      'SIP-EARLY-003': /codec that the caller is told of/,
    },
    act: (wire) => wire.toParty({ party: 'alice', status: 183 }, (packet) => packet.drop()),
  }),
  fault('keeps back a refusal that follows early media', {
    caughtBy: { 'SIP-EARLY-004': /no final response to INVITE/ },
    act: (wire) => wire.toParty({ party: 'alice', status: 480 }, (packet) => packet.drop()),
  }),
  fault('leaves a callee with early media ringing after a CANCEL', {
    caughtBy: { 'SIP-EARLY-005': /no CANCEL came|cancelCall ended on Timeout/ },
    act: (wire) => wire.toParty({ party: 'bob', method: 'CANCEL' }, (packet) => packet.answer(200)),
  }),
  fault('rings unreliably though 100rel is required', {
    caughtBy: { 'SIP-PRACK-001': /Require/ },
    act(wire) {
      wire.toParty(RINGING, (packet) => {
        packet.removeHeader('Require');
        packet.removeHeader('RSeq');
      });
    },
  }),
  fault('refuses 100rel without naming it in Unsupported', {
    caughtBy: { 'SIP-PRACK-001': /the refusal.*Unsupported/ },
    act(wire) {
      wire.toDevice({ party: 'alice', method: 'INVITE' }, (packet) =>
        packet.answer(420, { headers: { Unsupported: 'timer' } }),
      );
    },
  }),
  fault('does not know the dialog of a PRACK', {
    caughtBy: { 'SIP-PRACK-002': /481.*status 2xx/ },
    act: (wire) => wire.toDevice({ party: 'alice', method: 'PRACK' }, (packet) => packet.answer(481)),
  }),
  fault('sends a reliable provisional response only once', {
    caughtBy: { 'SIP-PRACK-003': /waitRetransmission ended on Timeout/ },
    act(wire) {
      let sent = 0;
      wire.toParty(RINGING, (packet) => sent++ > 0 && packet.drop());
    },
  }),
  fault('goes on repeating a provisional response after its PRACK', {
    caughtBy: { 'SIP-PRACK-004': /repeated after its PRACK/ },
    act: (wire) => wire.toDevice({ party: 'alice', method: 'PRACK' }, (packet) => packet.answer(200)),
  }),
  fault('accepts a PRACK whatever its RAck', {
    caughtBy: { 'SIP-PRACK-005': /PRACK with a wrong RSeq/ },
    act: (wire) => wire.toParty({ party: 'alice', status: 481, to: 'PRACK' }, (packet) => packet.setStatus(200)),
  }),
  fault('skips a number in RSeq', {
    caughtBy: { 'SIP-PRACK-006': /the second RSeq/ },
    act(wire) {
      let first;
      const isForSecond = (prack) => prack.header('RAck') !== (first ??= prack.header('RAck'));
      wire.toParty({ party: 'alice', status: 183 }, (packet) =>
        packet.replace(/(?<=^RSeq: )\d+/m, (rseq) => Number(rseq) + 1),
      );
      wire.toDevice({ party: 'alice', method: 'PRACK', when: isForSecond }, (packet) =>
        packet.replace(/(?<=^RAck: )\d+/m, (rseq) => rseq - 1),
      );
    },
  }),
  fault('puts no offer in its first reliable response', {
    caughtBy: { 'SIP-PRACK-007': /the first reliable response/ },
    act(wire) {
      wire.toParty(RINGING, (packet) => {
        packet.setBody('');
        packet.removeHeader('Content-Type');
      });
      // The callee would fault the PRACK that lacks an answer before the spec has looked at the response.
      wire.toDevice({ party: 'alice', method: 'PRACK' }, (packet) => packet.answer(200));
    },
  }),
  fault('rings reliably for a caller that cannot PRACK', {
    caughtBy: { 'SIP-PRACK-008': /not to have Require/ },
    act: (wire) =>
      wire.toDevice({ party: 'alice', method: 'INVITE' }, (packet) => packet.setHeader('Require', '100rel')),
  }),
  fault('answers before its SDP is acknowledged', {
    caughtBy: { 'SIP-PRACK-009': /200 OK \(INVITE\) came, and should not have/ },
    act(wire) {
      wire.toParty({ party: 'alice', status: 183 }, (packet) => {
        const text = packet.message.bytes.toString();
        packet.forge(text.replace(/^.*/, 'SIP/2.0 200 OK').replace(/^(?:Require|RSeq):.*\r\n/gm, ''));
      });
    },
  }),
];
