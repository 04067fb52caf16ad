import { fault } from '../fault.ts';

const GRANT = { party: 'alice', status: 200, to: 'INVITE' };
const isRefresh = ({ method, isRequest }) => isRequest && (method === 'INVITE' || method === 'UPDATE');

function granting(value) {
  return (wire) => wire.toParty(GRANT, (packet) => packet.setHeader('Session-Expires', value));
}

function reinviteAfter(grant, target) {
  return [
    `INVITE ${target} SIP/2.0`,
    `Via: SIP/2.0/UDP 127.0.0.1;rport;branch=z9hG4bKearly`,
    `From: ${grant.header('To')}`,
    `To: ${grant.header('From')}`,
    ...['Call-ID', 'Contact', 'Content-Type'].map((name) => `${name}: ${grant.header(name)}`),
    'CSeq: 1 INVITE',
    'Max-Forwards: 70',
    'Supported: timer',
    `Session-Expires: ${grant.header('Session-Expires').replace('uas', 'uac')}`,
    `Content-Length: ${grant.sdp.length}`,
    '',
    grant.sdp,
  ].join('\r\n');
}

export default [
  fault('raises the session interval to its own', {
    caughtBy: { 'SIP-TIMER-001': /the interval granted/ },
    act: granting('1800;refresher=uac'),
  }),
  fault('names no refresher', { caughtBy: { 'SIP-TIMER-001': /Session-Expires.*refresher/ }, act: granting('600') }),
  fault('lowers the session interval to its own, whatever Min-SE says', {
    caughtBy: { 'SIP-TIMER-002': /the interval granted/ },
    act: granting('1800;refresher=uac'),
  }),
  fault('names a minimum in its 422 that it then refuses', {
    caughtBy: { 'SIP-TIMER-003': /Min-SE of a second 422/ },
    act(wire) {
      wire.toDevice({ party: 'alice', method: 'INVITE' }, (packet) =>
        packet.answer(422, { headers: { 'Min-SE': '90' } }),
      );
    },
  }),
  fault('names a minimum of under 90 s in its 422', {
    caughtBy: { 'SIP-TIMER-003': /Min-SE of the 422/ },
    act: (wire) => wire.toParty({ party: 'alice', status: 422 }, (packet) => packet.setHeader('Min-SE', '60')),
  }),
  fault('always leaves the refreshes to the caller', {
    caughtBy: { 'SIP-TIMER-004': /refresher.*uas/, 'SIP-TIMER-006': /not to have Session-Expires/ },
    act: granting('1800;refresher=uac'),
  }),
  fault('grants a timer without Require', {
    caughtBy: { 'SIP-TIMER-005': /to have Require/ },
    act: (wire) => wire.toParty(GRANT, (packet) => packet.removeHeader('Require')),
  }),
  fault('never refreshes a session', {
    caughtBy: { 'SIP-TIMER-007': /no INVITE or UPDATE came/ },
    act: (wire) => wire.toParty({ party: 'alice', inDialog: true, when: isRefresh }, (packet) => packet.drop()),
  }),
  fault('sends one re-INVITE just after the answer, and no refresh', {
    caughtBy: { 'SIP-TIMER-007': /no INVITE or UPDATE came/ },
    act(wire) {
      wire.toParty({ party: 'alice', inDialog: true, when: isRefresh }, (packet) => packet.drop());
      let grant;
      wire.toParty(GRANT, ({ message }) => (grant = message));
      wire.toDevice({ party: 'alice', method: 'ACK', when: () => grant !== undefined }, (packet) =>
        packet.forgeBack(reinviteAfter(grant, wire.party('alice').contact)),
      );
    },
  }),
  fault('accepts a refresh without restarting its timer', {
    caughtBy: { 'SIP-TIMER-008': /BYE came, and should not have|has ended/ },
    act(wire) {
      let grant;
      wire.toParty(GRANT, ({ message }) => (grant = message));
      wire.toDevice({ party: 'alice', method: 'INVITE', inDialog: true }, (packet) => {
        const headers = ['Contact', 'Content-Type', 'Session-Expires'].map((name) => [name, grant.header(name)]);
        packet.answer(200, { headers: Object.fromEntries(headers), body: grant.sdp });
      });
    },
  }),
  fault('keeps a call whose session has expired', {
    caughtBy: { 'SIP-TIMER-009': /the wait for a BYE/ },
    act: (wire) => wire.toParty({ party: 'alice', method: 'BYE' }, (packet) => packet.answer(200)),
  }),
  fault('ends a call of its own accord, as a proxy', {
    caughtBy: { 'SIP-TIMER-010': /BYE came, and should not have/ },
    act(wire) {
      wire.toParty({ party: 'bob', method: 'ACK', when: ({ to }) => to?.tag !== undefined }, (packet) => {
        const text = packet.message.bytes.toString();
        packet.forge(
          text
            .replace(/^ACK/, 'BYE')
            .replace(/^CSeq:.*/m, 'CSeq: 99 BYE')
            .replace(/branch=[\w.-]+/, '$&-bye'),
        );
      });
    },
  }),
];
