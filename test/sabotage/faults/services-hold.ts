import { fault } from '../fault.ts';
import { each } from './services-common.ts';

const isHold = ({ text }) => /^a=(?:sendonly|inactive)/m.test(text);
const resumeBy = (party) => ({ party, method: 'INVITE', inDialog: true, when: (message) => !isHold(message) });
const holdBy = (party) => ({ party, method: 'INVITE', inDialog: true, when: isHold });

export default [
  fault('agrees to a hold, and lets the held party go on being heard', {
    caughtBy: {
      'SIP-HOLD-001': /bob hears alice/,
      'SIP-HOLD-004': /bob hears alice/,
      'SIP-WAIT-001': /bob hears alice/,
    },
    act(wire) {
      let held;
      wire.toParty(holdBy('alice'), (packet) => {
        held = packet.message;
        packet.replace(/a=sendonly/, 'a=sendrecv');
      });
      const answersHold = ({ callId, cseq }) => callId === held?.callId && cseq.number === held.cseq.number;
      wire.toParty({ party: 'bob', status: 200, to: 'INVITE', when: answersHold }, (packet) =>
        packet.replace(/a=sendrecv/, 'a=recvonly'),
      );
    },
  }),
  fault('leaves the audio one way after a resume', {
    caughtBy: each(
      ['SIP-HOLD-001', 'SIP-HOLD-004', 'SIP-HOLD-005', 'SIP-HOLD-006', 'SIP-HOLD-008'],
      /alice does not hear bob/,
    ),
    act(wire) {
      wire.toDevice(resumeBy('bob'), () => wire.cutAudio({ to: 'alice' }));
    },
  }),
  fault('forgets the first resume of a call that both parties hold', {
    caughtBy: { 'SIP-HOLD-002': /bob does not hear alice/ },
    act(wire) {
      wire.toDevice(resumeBy('alice'), () => wire.cutAudio({ to: 'bob' }));
    },
  }),
  fault("keeps a held party's BYE from the holder", {
    caughtBy: { 'SIP-HOLD-003': /no BYE came/ },
    act(wire) {
      wire.toParty({ party: 'bob', method: 'BYE' }, (packet) => packet.answer(200));
    },
  }),
  fault('lets a held party listen to the other call', {
    caughtBy: { 'SIP-HOLD-004': /alice hears carol/ },
    act(wire) {
      wire.leakAudio({ from: 'carol', to: 'alice' });
    },
  }),
  fault('lets the party that was consulted listen on from hold', {
    caughtBy: { 'SIP-HOLD-006': /carol hears alice/ },
    act(wire) {
      wire.leakAudio({ from: 'alice', to: 'carol' });
    },
  }),
  fault("does not carry a music server's audio", {
    caughtBy: { 'SIP-HOLD-007': /alice does not hear music/ },
    act(wire) {
      wire.cutAudio({ from: 'music' });
    },
  }),
  fault('leaves a held party in silence', {
    caughtBy: { 'SIP-HOLD-009': /silence/ },
    act(wire) {
      wire.toDevice(holdBy('bob'), () => wire.cutAudio({ to: 'alice' }));
    },
  }),
  fault('goes on mixing a sound of its own into a call that is resumed', {
    caughtBy: { 'SIP-HOLD-010': /to hear silence/ },
    act(wire) {
      const HEADER = 12;
      // In µ-law, these two make a square wave of 1 kHz in place of a faint tone. A signature is left as it is.
      const [UP, DOWN] = [0xc8, 0x48];
      const isFaint = (sample) => (sample & 0x7f) >= 0x60;
      wire.toDevice(resumeBy('bob'), () =>
        wire.rtp({ to: 'alice' }, (bytes) =>
          bytes.subarray(HEADER).every(isFaint)
            ? bytes.map((byte, index) => (index < HEADER ? byte : index & 4 ? UP : DOWN))
            : bytes,
        ),
      );
    },
  }),
  fault('as a phone, answers a hold and goes on sending', {
    caughtBy: { 'SIP-HOLD-011': /packets from the held phone/ },
    act(wire) {
      let held;
      wire.toDevice(holdBy('alice'), (packet) => {
        held = packet.message.cseq.number;
        packet.replace(/a=sendonly/, 'a=sendrecv');
      });
      wire.toParty({ status: 200, to: 'INVITE', when: ({ cseq }) => cseq.number === held }, (packet) =>
        packet.replace(/a=sendrecv/, 'a=recvonly'),
      );
    },
  }),
];
