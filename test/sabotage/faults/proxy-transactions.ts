import { fault } from '../fault.ts';

const T1 = 500;

/** Lets `count` copies of each message through, and calls `last` on the last of them. */
function copies(count, last = () => {}) {
  const seen = new Map();
  return (packet) => {
    const key = `${packet.message.startLine} ${packet.message.callId} ${packet.message.header('CSeq')}`;
    seen.set(key, (seen.get(key) ?? 0) + 1);
    if (seen.get(key) > count) packet.drop();
    if (seen.get(key) === count) last(packet);
  };
}

function repeatEvery(interval) {
  return (packet) => {
    for (let repeat = 1; repeat <= 12; repeat += 1) packet.repeat(repeat * interval);
  };
}

export default [
  fault('sends no 100', {
    caughtBy: { 'SIP-TXN-001': /no matching 1xx came/ },
    act: (wire) => wire.toParty({ party: 'alice', status: 100 }, (packet) => packet.drop()),
  }),
  fault('does not answer a repeated INVITE', {
    caughtBy: { 'SIP-TXN-002': /no 180 or 183 came/ },
    act: (wire) => wire.toParty({ party: 'alice', status: 180 }, copies(1)),
  }),
  fault('forwards a repeated INVITE anew', {
    caughtBy: { 'SIP-TXN-002': /INVITE came, and should not have/, 'SIP-TXN-013': /a second INVITE/ },
    act: (wire) =>
      wire.toParty({ party: 'bob', method: 'INVITE' }, () =>
        wire.toDevice({ party: 'alice', method: 'INVITE' }, (packet) => packet.copyTo('bob')),
      ),
  }),
  fault('challenges an INVITE that is repeated after its 2xx', {
    caughtBy: { 'SIP-TXN-013': /a refusal of the repeated INVITE/ },
    act: (wire) =>
      wire.toParty({ party: 'alice', status: 200, to: 'INVITE' }, () =>
        wire.toDevice({ party: 'alice', method: 'INVITE' }, (packet) =>
          packet.answer(407, { headers: { 'Proxy-Authenticate': 'Digest realm="again", nonce="3e9a"' } }),
        ),
      ),
  }),
  fault('forgets a BYE as soon as it is answered', {
    caughtBy: { 'SIP-TXN-003': /the status for the repeated BYE/ },
    act: (wire) =>
      wire.toParty({ party: 'alice', status: 200, to: 'BYE' }, () =>
        wire.toDevice({ method: 'BYE' }, (packet) => packet.answer(481)),
      ),
  }),
  fault('repeats a request without backing off', {
    caughtBy: { 'SIP-TXN-004': /repeats double/, 'SIP-TXN-006': /repeats double/ },
    act: (wire) => wire.toParty({ party: 'bob', method: ['INVITE', 'BYE'] }, copies(1, repeatEvery(T1))),
  }),
  fault('never repeats a request', {
    caughtBy: { 'SIP-TXN-004': /did not come again/, 'SIP-TXN-006': /the BYE was not repeated/ },
    act: (wire) => wire.toParty({ party: 'bob', method: ['INVITE', 'BYE'] }, copies(1)),
  }),
  fault('repeats an INVITE that rings', {
    caughtBy: { 'SIP-TXN-005': /a repeat of the INVITE after the 180/ },
    act: (wire) => wire.toParty({ party: 'bob', method: 'INVITE' }, copies(2, repeatEvery(2 * T1))),
  }),
  fault('stops repeating a BYE at a provisional response', {
    caughtBy: { 'SIP-TXN-007': /a repeat of the BYE after the 100/ },
    act: (wire) =>
      wire.toDevice({ status: 100, to: 'BYE' }, () => wire.toParty({ method: 'BYE' }, (packet) => packet.drop())),
  }),
  fault('sends a final response to the caller only once', {
    caughtBy: { 'SIP-TXN-008': /did not come again/, 'SIP-B2B-009': /did not come again/ },
    act: (wire) => wire.toParty({ party: 'alice', status: [200, 403], to: 'INVITE' }, copies(1)),
  }),
  fault("does not recognize the caller's ACK", {
    caughtBy: { 'SIP-TXN-008': /after its ACK/, 'SIP-B2B-009': /after its ACK/ },
    act: (wire) => wire.toDevice({ party: 'alice', method: 'ACK' }, (packet) => packet.drop()),
  }),
  fault('leaves the To tag out of the ACK for a failure', {
    caughtBy: { 'SIP-TXN-009': /To tag/ },
    act: (wire) => wire.toParty({ party: 'bob', method: 'ACK' }, (packet) => packet.replace(/^(To: .*);tag=.*/m, '$1')),
  }),
  fault('acknowledges a final response only once', {
    caughtBy: { 'SIP-TXN-010': /the ACK did not come again/, 'SIP-B2B-004': /the ACK did not come again/ },
    act: (wire) => wire.toParty({ party: 'bob', method: 'ACK' }, copies(1)),
  }),
  fault('waits for a silent callee for ever', {
    caughtBy: { 'SIP-TXN-011': /no .* came within 36 s/ },
    act: (wire) => wire.toParty({ party: 'alice', status: 408 }, (packet) => packet.drop()),
  }),
  fault("passes on the caller's ACK for a failure", {
    caughtBy: { 'SIP-TXN-014': /a second ACK/ },
    act: (wire) =>
      wire.toParty({ party: 'bob', method: 'ACK' }, (own) =>
        wire.toDevice({ party: 'alice', method: 'ACK' }, () => own.forge(own.message)),
      ),
  }),
  fault('doubles the interval of a BYE past T2', {
    caughtBy: { 'SIP-TXN-016': /the ms between two repeats/ },
    act: (wire) =>
      wire.toParty(
        { party: 'bob', method: 'BYE' },
        copies(5, (packet) => packet.repeat(16 * T1)),
      ),
  }),
];
