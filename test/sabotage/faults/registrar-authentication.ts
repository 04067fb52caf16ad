import { fault } from '../fault.ts';

const CHALLENGE = { status: 401, to: 'REGISTER' };
const ACCEPTED = /answered with 200/;

function credentialsOf(message) {
  return message.headers('Authorization').join(' ');
}

function rewritesChallenges(name, caughtBy, change) {
  return fault(name, { caughtBy, act: (wire) => wire.toParty(CHALLENGE, change) });
}

/** It gives `status` to a REGISTER whose credentials `pattern` fits. */
function answers(name, caughtBy, pattern, status) {
  const filter = { method: 'REGISTER', when: (message) => pattern.test(credentialsOf(message)) };
  return fault(name, { caughtBy, act: (wire) => wire.toDevice(filter, (packet) => packet.answer(status)) });
}

/** It accepts a REGISTER for which `when` holds. */
function accepts(name, caughtBy, when) {
  return fault(name, {
    caughtBy,
    act: (wire) => wire.toDevice({ method: 'REGISTER', when }, (packet) => packet.answer(200)),
  });
}

export default [
  answers('registers anyone without a challenge', { 'SIP-REG-002': ACCEPTED }, /^$/, 200),
  answers('does not check a digest', { 'SIP-REG-009': ACCEPTED }, /^Digest/, 200),
  rewritesChallenges('offers no qop', { 'SIP-AUTH-001': /the challenge.*qop/ }, (packet) =>
    packet.replace(/, qop="[^"]*"/, ''),
  ),
  rewritesChallenges('offers Basic beside Digest', { 'SIP-AUTH-002': /Basic/ }, (packet) =>
    packet.addHeader('WWW-Authenticate', 'Basic realm="offhook"'),
  ),
  rewritesChallenges('has one nonce for ever', { 'SIP-AUTH-003': /the second nonce/ }, (packet) =>
    packet.replace(/nonce="[^"]*"/, 'nonce="always"'),
  ),
  rewritesChallenges('calls every nonce stale', { 'SIP-REG-009': /stale nonce/ }, (packet) =>
    packet.replace(/^WWW-Authenticate: .*/m, '$&, stale=true'),
  ),
  fault('challenges a call with 401, though it is a proxy', {
    caughtBy: { 'SIP-AUTH-005': /the status of the proxy's challenge/ },
    act: (wire) =>
      wire.toParty({ status: 407 }, (packet) =>
        packet.setStatus(401).replace('Proxy-Authenticate', 'WWW-Authenticate'),
      ),
  }),
  fault('challenges a CANCEL', {
    caughtBy: { 'SIP-AUTH-006': /a CANCEL without credentials/ },
    act(wire) {
      const headers = { 'Proxy-Authenticate': 'Digest realm="offhook", nonce="again"' };
      wire.toDevice({ method: 'CANCEL', nth: 1 }, (packet) => packet.answer(407, { headers }));
    },
  }),
  answers('takes an unknown scheme for bad syntax', { 'SIP-AUTH-007': /an unknown scheme/ }, /^Handshake/, 400),
  fault('removes a binding without credentials', {
    caughtBy: { 'SIP-AUTH-008': /\) to list the Contact/ },
    act(wire) {
      wire.toDevice({ method: 'REGISTER', when: (message) => message.header('Expires') === '0' }, (removal) => {
        removal.answer(200);
        wire.toParty({ status: 200 }, (packet) => packet.removeHeader('Contact'));
      });
    },
  }),
  fault('lists bindings to anyone', {
    caughtBy: { 'SIP-AUTH-009': /not to list the Contact/ },
    act(wire) {
      wire.toDevice({ method: 'REGISTER', when: ({ contacts }) => contacts.length === 0 }, (packet) =>
        packet.answer(200, { headers: { Contact: `<${wire.party('alice').contact}>;expires=60` } }),
      );
    },
  }),
  answers('gives an unknown user the empty password', { 'SIP-AUTH-010': ACCEPTED }, /username="no-such-user"/, 200),
  answers('compares only as much of a digest as it was sent', { 'SIP-AUTH-012': ACCEPTED }, /response=""/, 200),
  accepts(
    'lets any user register any address',
    { 'SIP-AUTH-014': /alice's REGISTER for bob/ },
    ({ from, to }) => from.uri !== to.uri,
  ),
  answers('refuses credentials with an unknown parameter', { 'SIP-AUTH-015': /one more parameter/ }, /x-mood/, 400),
  fault('consumes the credentials of every realm', {
    caughtBy: { 'SIP-AUTH-017': /Proxy-Authorization is missing/ },
    act: (wire) =>
      wire.toParty({ party: 'bob', method: 'INVITE' }, (packet) => packet.removeHeader('Proxy-Authorization')),
  }),
  fault('accepts a digest that it has seen before', {
    caughtBy: { 'SIP-AUTH-018': /used before/ },
    act(wire) {
      const firstUse = new Map();
      wire.toDevice({ method: 'REGISTER' }, (packet) => {
        const { callId } = packet.message;
        const digest = /response="(\w+)"/.exec(credentialsOf(packet.message))?.[1];
        if (digest && !firstUse.has(digest)) firstUse.set(digest, callId);
        if (digest && firstUse.get(digest) !== callId) packet.answer(200);
      });
    },
  }),
];
