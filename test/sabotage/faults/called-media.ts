import { fault } from '../fault.ts';

function inAnswers(wire, pattern, text) {
  wire.toParty({ status: 200, to: 'INVITE' }, (packet) => packet.replace(pattern, text));
}

export default [
  fault('answers with a codec that was not offered', {
    caughtBy: { 'SIP-UA-001': /no codec in common/ },
    act(wire) {
      inAnswers(wire, /^(m=audio \d+ \S+) .*[^]*/m, '$1 3\r\n');
    },
  }),
  fault('answers an INVITE without an offer with none', {
    caughtBy: { 'SIP-UA-054': /audio streams that the 2xx offers/ },
    act(wire) {
      wire.toParty({ status: 200, to: 'INVITE' }, (packet) => packet.setBody('').removeHeader('Content-Type'));
    },
  }),
  fault('does not look for an answer in the ACK', {
    caughtBy: { 'SIP-UA-054': /BYE came/ },
    act(wire) {
      wire.toDevice({ method: 'ACK' }, (packet) => packet.setBody('').removeHeader('Content-Type'));
    },
  }),
  fault('leaves refused streams out of its answer', {
    caughtBy: { 'SIP-UA-067': /streams of the answer/ },
    act(wire) {
      inAnswers(wire, /^m=\w+ 0 .*\r\n/gm, '');
    },
  }),
  fault('gives a port to every stream', {
    caughtBy: { 'SIP-UA-068': /port of the stream/, 'SIP-UA-069': /offered with port 0/ },
    act(wire) {
      wire.toParty({ status: 200, to: 'INVITE' }, (packet) => {
        const [, port] = /^m=audio ([1-9]\d*)/m.exec(packet.message.sdp);
        packet.replace(/^(m=\w+) 0 /m, `$1 ${port} `);
      });
    },
  }),
  fault('answers in PCMU whatever is offered', {
    caughtBy: { 'SIP-UA-070': /unknown codec was accepted/ },
    act(wire) {
      wire.toDevice({ method: 'INVITE' }, (packet) =>
        packet.replace(/119\r\na=rtpmap:119 NO-SUCH-CODEC/, '0\r\na=rtpmap:0 PCMU'),
      );
    },
  }),
  fault('always answers with t=0 0', {
    caughtBy: { 'SIP-UA-071': /t= line/ },
    act(wire) {
      inAnswers(wire, /^t=.*/m, 't=0 0');
    },
  }),
  fault('copies the o= line of the offer', {
    caughtBy: { 'SIP-UA-072': /o= line/ },
    act(wire) {
      let origin;
      wire.toDevice({ method: 'INVITE' }, ({ message }) => ([origin] = /^o=.*/m.exec(message.sdp)));
      inAnswers(wire, /^o=.*/m, () => origin);
    },
  }),
  fault('answers sendrecv whatever is offered', {
    caughtBy: { 'SIP-UA-073': /direction of the answer/, 'SIP-UA-002': /recvonly/ },
    act(wire) {
      inAnswers(wire, /^a=(?:sendonly|recvonly)/m, 'a=sendrecv');
    },
  }),
  fault('overlooks a direction at the session level', {
    caughtBy: { 'SIP-UA-074': /direction of the answer/ },
    act(wire) {
      wire.toDevice({ method: 'INVITE' }, (packet) => packet.replace(/^a=sendonly\r\n(?=m=)/m, ''));
    },
  }),
  fault('answers with a payload type of its own for events', {
    caughtBy: { 'SIP-UA-075': /payload type of telephone-event/ },
    act(wire) {
      inAnswers(wire, /(?<=^m=audio \d+ .* |^a=\w+:)117\b/gm, '101');
    },
  }),
  fault('writes no rtpmap in its answer', {
    caughtBy: { 'SIP-UA-076': /no rtpmap/ },
    act(wire) {
      inAnswers(wire, /^a=rtpmap:.*\r\n/gm, '');
    },
  }),
  fault('never raises the version of its SDP', {
    caughtBy: { 'SIP-UA-077': /version of the second answer/ },
    act(wire) {
      inAnswers(wire, /^(o=\S+ \d+) \d+/m, '$1 1');
    },
  }),
  fault('refuses an offer that has not changed', {
    caughtBy: { 'SIP-UA-078': /same offer again/ },
    act(wire) {
      wire.toDevice({ method: 'INVITE', inDialog: true }, (packet) => packet.answer(488));
    },
  }),
  fault('answers recvonly and goes on sending', {
    caughtBy: { 'SIP-UA-002': /on hold/ },
    act(wire) {
      wire.toDevice({ method: 'INVITE', inDialog: true }, (packet) => packet.replace('a=sendonly', 'a=sendrecv'));
      wire.toParty({ status: 200, to: 'INVITE', nth: 2 }, (packet) => packet.replace('a=sendrecv', 'a=recvonly'));
    },
  }),
  fault('sends PCMU whatever was agreed', {
    caughtBy: { 'SIP-UA-079': /PCMA/, 'SIP-UA-080': /PCMA/ },
    act(wire) {
      wire.rtp({ to: 'alice' }, (bytes) => bytes.fill(bytes[1] & 0x80, 1, 2));
    },
  }),
  fault('ignores ptime', {
    caughtBy: { 'SIP-UA-081': /milliseconds of audio/ },
    act(wire) {
      wire.toDevice({ method: 'INVITE' }, (packet) => packet.replace('a=ptime:40\r\n', ''));
    },
  }),
  fault('reads only the c= line of the session', {
    caughtBy: { 'SIP-UA-082': /silence|sound/ },
    act(wire) {
      wire.toDevice({ method: 'INVITE' }, (packet) => packet.replace(/^(m=audio .*\r\n)c=.*\r\n/m, '$1'));
    },
  }),
];
