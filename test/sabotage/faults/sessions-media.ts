import { fault } from '../fault.ts';

const ANSWER = { party: 'alice', status: 200, to: 'INVITE' };
const KEYS_MISSED = /detectDtmf ended on (?:Mismatch|Timeout)/;
const [PCMU, PCMA, EVENTS] = [0, 8, 101];
const RTP_HEADER = 12;

const typeOf = (bytes) => bytes[1] & 0x7f;

/** Edits a copy of each packet of one payload type on its way to a party. */
function editPackets(wire, to, type, edit) {
  wire.rtp({ to }, (bytes) => {
    if (typeOf(bytes) !== type) return bytes;
    const copy = Buffer.from(bytes);
    edit(copy);
    return copy;
  });
}

function relabel(wire, to, from, type) {
  editPackets(wire, to, from, (bytes) => (bytes[1] = (bytes[1] & 0x80) | type));
}

export default [
  fault('goes on in the old codec after a change', {
    caughtBy: { 'SIP-CODEC-001': /its audio comes in PCMU|no audio that it can read/ },
    act: (wire) => relabel(wire, 'alice', PCMA, PCMU),
  }),
  fault('accepts a codec that does not exist', {
    caughtBy: { 'SIP-CODEC-002': /codec that does not exist/ },
    act(wire) {
      wire.toDevice({ party: 'alice', method: 'INVITE', inDialog: true }, (packet) =>
        packet.answer(200, {
          headers: { Contact: `<${packet.message.uri}>`, 'Content-Type': 'application/sdp' },
          body: packet.message.sdp,
        }),
      );
    },
  }),
  fault('joins parties in different codecs without transcoding', {
    caughtBy: { 'SIP-CODEC-003': /two-way audio/ },
    act(wire) {
      const isG722 = ({ sdp }) => /G722/.test(sdp ?? '');
      wire.toParty({ party: 'bob', method: 'INVITE', when: isG722 }, (packet) => {
        packet.replace(/RTP\/AVP 9/, 'RTP/AVP 0');
        packet.replace(/9 G722/, '0 PCMU');
        wire.toParty(ANSWER, (answer) => {
          answer.replace(/RTP\/AVP 0/, 'RTP/AVP 9');
          answer.replace(/0 PCMU/, '9 G722');
        });
      });
    },
  }),
  fault('sends PCMA under its static payload type, whatever the offer says', {
    caughtBy: { 'SIP-CODEC-004': /to hear PCMA/ },
    act: (wire) => relabel(wire, 'alice', 110, PCMA),
  }),
  fault('passes A-law off as µ-law', {
    caughtBy: { 'SIP-CODEC-005': /expected alice to hear greeting/ },
    act: (wire) => relabel(wire, 'alice', PCMA, PCMU),
  }),
  fault('passes events on to the callee only', {
    caughtBy: { 'SIP-DTMF-001': /alice detectDtmf ended on Timeout/ },
    act: (wire) => wire.rtp({ to: 'alice' }, (bytes) => (typeOf(bytes) === EVENTS ? undefined : bytes)),
  }),
  fault('takes a repeated key for a copy of the first', {
    caughtBy: { 'SIP-DTMF-002': KEYS_MISSED },
    act(wire) {
      let first;
      const isCopy = (bytes) => typeOf(bytes) === EVENTS && bytes.readUInt32BE(4) !== (first ??= bytes.readUInt32BE(4));
      wire.rtp({ to: 'bob' }, (bytes) => (isCopy(bytes) ? undefined : bytes));
    },
  }),
  fault('splits a long key in two', {
    caughtBy: { 'SIP-DTMF-003': /detectDtmf ended on Mismatch/ },
    act(wire) {
      const [FIRST_PART, SECOND_BEGINS] = [4000, 6000];
      editPackets(wire, 'bob', EVENTS, (bytes) => {
        const duration = bytes.readUInt16BE(RTP_HEADER + 2);
        if (duration < FIRST_PART) return;
        const isSecond = duration > SECOND_BEGINS;
        bytes.writeUInt16BE(isSecond ? duration - SECOND_BEGINS : FIRST_PART, RTP_HEADER + 2);
        if (isSecond) bytes.writeUInt32BE((bytes.readUInt32BE(4) + SECOND_BEGINS) % 2 ** 32, 4);
        else bytes[RTP_HEADER + 1] |= 0x80;
      });
    },
  }),
  fault('drops the keys A to D', {
    caughtBy: { 'SIP-DTMF-004': KEYS_MISSED },
    act: (wire) =>
      wire.rtp({ to: 'bob' }, (bytes) => (typeOf(bytes) === EVENTS && bytes[RTP_HEADER] > 11 ? undefined : bytes)),
  }),
  fault('sends events under payload type 101, whatever the offer says', {
    caughtBy: { 'SIP-DTMF-005': /alice detectDtmf ended on Timeout/ },
    act: (wire) => relabel(wire, 'alice', 120, EVENTS),
  }),
  fault('mutes keys in band, and sends nothing in their place', {
    caughtBy: { 'SIP-DTMF-006': KEYS_MISSED },
    act(wire) {
      // A key is 12 dB louder than a party's signature, and only it reaches µ-law's sixth segment.
      const isLoud = (bytes) => bytes.subarray(RTP_HEADER).some((sample) => (~sample & 0x70) >= 0x50);
      editPackets(wire, 'bob', PCMU, (bytes) => isLoud(bytes) && bytes.fill(0xff, RTP_HEADER));
    },
  }),
  fault('accepts a key in an INFO, and passes nothing on', {
    caughtBy: { 'SIP-DTMF-007': KEYS_MISSED },
    act: (wire) => wire.toDevice({ party: 'alice', method: 'INFO' }, (packet) => packet.answer(200)),
  }),
  fault('encrypts with another key than its answer names', {
    caughtBy: { 'SIP-SRTP-001': /alice does not hear bob/ },
    act: (wire) => wire.toParty(ANSWER, (packet) => packet.replace(/inline:.{8}/, 'inline:AAAAAAAA')),
  }),
  fault('always answers with the crypto tag 1', {
    caughtBy: { 'SIP-SRTP-002': /the tag and suite of the answer/ },
    act: (wire) => wire.toParty(ANSWER, (packet) => packet.replace(/a=crypto:\d+/, 'a=crypto:1')),
  }),
  fault("answers with the offer's own key", {
    caughtBy: { 'SIP-SRTP-003': /repeats the offer's key/ },
    act(wire) {
      let key;
      wire.toDevice({ party: 'alice', method: 'INVITE' }, ({ message }) => (key = /inline:\S+/.exec(message.sdp)[0]));
      wire.toParty(ANSWER, (packet) => packet.replace(/inline:\S+/, key));
    },
  }),
  fault('keeps the first key of a stream', {
    caughtBy: { 'SIP-SRTP-005': /bob does not hear alice/ },
    act(wire) {
      let key;
      wire.toDevice({ party: 'alice', method: 'INVITE' }, (packet) => {
        key ??= /inline:\S+/.exec(packet.message.sdp)[0];
        packet.replace(/inline:\S+/, key);
      });
    },
  }),
  fault('takes any crypto suite for the default one', {
    caughtBy: { 'SIP-SRTP-006': /whether the stream is refused/ },
    act(wire) {
      wire.toDevice({ party: 'alice', method: 'INVITE' }, (packet) =>
        packet.replace(/X_NO_SUCH_SUITE/, 'AES_CM_128_HMAC_SHA1_80'),
      );
    },
  }),
  fault('answers an offer of SRTP with plain RTP', {
    caughtBy: { 'SIP-SRTP-007': /SAVP/ },
    act(wire) {
      wire.toDevice({ party: 'alice', method: 'INVITE' }, (packet) => packet.replace(/RTP\/SAVP/, 'RTP/AVP'));
    },
  }),
];
