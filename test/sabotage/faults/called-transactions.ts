import { fault } from '../fault.ts';

export default [
  fault('sends each final response only once', {
    caughtBy: { 'SIP-UA-051': /before its ACK/, 'SIP-UA-052': /did not come again/, 'SIP-UA-060': /repeat 1/ },
    act(wire) {
      const seen = new Set();
      wire.toParty({ status: ['2xx', '4xx'], to: 'INVITE' }, (packet) => {
        if (seen.has(packet.message.via.branch)) packet.drop();
        seen.add(packet.message.via.branch);
      });
    },
  }),
  fault('as a callee does not recognize an ACK', {
    caughtBy: { 'SIP-UA-051': /after its ACK/, 'SIP-UA-061': /after its ACK/ },
    act(wire) {
      wire.toDevice({ method: 'ACK' }, (packet) => packet.drop());
    },
  }),
  fault('as a callee never gives up waiting for an ACK', {
    caughtBy: { 'SIP-UA-055': /whether a BYE came/ },
    act(wire) {
      wire.toParty({ method: 'BYE' }, (packet) => packet.drop());
    },
  }),
  fault('repeats a response at a fixed interval', {
    caughtBy: { 'SIP-UA-056': /repeats took/, 'SIP-UA-060': /repeats took/ },
    act(wire) {
      let begun = false;
      wire.toParty({ status: ['2xx', '4xx'], to: 'INVITE' }, (packet) => {
        if (begun) return void packet.drop();
        begun = true;
        for (let copy = 1; copy <= 5; copy += 1) packet.repeat(copy * 250);
      });
    },
  }),
  fault('lets the repeats of a 2xx slow down past T2', {
    caughtBy: { 'SIP-UA-056': /whether repeat 5/ },
    act(wire) {
      let copies = 0;
      wire.toParty({ status: 200, to: 'INVITE' }, (packet) => (copies += 1) === 6 && packet.drop());
    },
  }),
  fault('takes an INVITE that is repeated after its 2xx for a new call', {
    caughtBy: { 'SIP-UA-057': /after the repeat/ },
    act(wire) {
      let answered = false;
      wire.toParty({ status: 200, to: 'INVITE' }, () => (answered = true));
      wire.toDevice({ method: 'INVITE', when: () => answered }, (packet) => packet.answer(486));
    },
  }),
  fault('ignores a repeated INVITE while it rings', {
    caughtBy: { 'SIP-UA-058': /no 180 or 183 came/ },
    act(wire) {
      let rings = false;
      wire.toParty({ status: 180 }, (packet) => {
        if (rings) packet.drop();
        rings = true;
      });
    },
  }),
  fault('forgets a BYE as soon as it has answered it', {
    caughtBy: { 'SIP-UA-059': /repeated BYE/ },
    act(wire) {
      let answered = false;
      wire.toParty({ to: 'BYE' }, () => (answered = true));
      wire.toDevice({ method: 'BYE', when: () => answered }, (packet) => packet.answer(481));
    },
  }),
  fault('knows a transaction by its branch alone', {
    caughtBy: { 'SIP-UA-062': /second sender/ },
    act(wire) {
      let first;
      wire.toParty({ party: 'alice', to: 'OPTIONS' }, ({ message }) => (first = message));
      wire.toDevice({ party: 'bob', method: 'OPTIONS' }, (packet) => packet.forgeBack(first).drop());
    },
  }),
  fault('as a callee adds no received parameter', {
    caughtBy: { 'SIP-UA-063': /received/, 'SIP-UA-064': /received/ },
    act(wire) {
      wire.toParty({ to: 'OPTIONS' }, (packet) => packet.replace(/;received=[^;\r]*/, ''));
    },
  }),
  fault('fills in rport but answers to the port in the Via', {
    caughtBy: { 'SIP-UA-065': /nat waitResponse/ },
    act(wire) {
      wire.toParty({ party: 'nat', to: 'OPTIONS' }, (packet) => packet.copyTo('alice').drop());
    },
  }),
  fault('answers to a fixed port, whatever the Via says', {
    caughtBy: { 'SIP-UA-066': /went to the port in the Via/ },
    act(wire) {
      wire.toParty({ party: 'alice', to: 'OPTIONS', nth: 2 }, (packet) => packet.drop());
    },
  }),
  fault('always answers to the source port', {
    caughtBy: { 'SIP-UA-066': /source port unasked/ },
    act(wire) {
      wire.toDevice({ party: 'sender', method: 'OPTIONS' }, (packet) => packet.replace(';branch=', ';rport;branch='));
    },
  }),
];
