import { fault } from '../fault.ts';

export default [
  fault('redirects a call to where it was sent', {
    caughtBy: { 'SIP-REDIR-001': /not to list the Contact/ },
    act: (wire) =>
      wire.toParty({ status: '3xx' }, (packet) => packet.setHeader('Contact', `<${packet.message.to.uri}>`)),
  }),
  fault('checks Require before it redirects', {
    caughtBy: { 'SIP-REDIR-002': /an unknown Require/ },
    act(wire) {
      wire.toDevice(
        { method: 'INVITE', when: (message) => message.hasToken('Require', 'no-such-extension') },
        (packet) => packet.answer(420, { headers: { Unsupported: 'no-such-extension' } }),
      );
    },
  }),
  fault('redirects only the methods that it knows', {
    caughtBy: { 'SIP-REDIR-003': /an unknown method/ },
    act: (wire) => wire.toDevice({ method: 'UNHEARD' }, (packet) => packet.answer(501)),
  }),
  fault('redirects a call, and passes it on too', {
    caughtBy: { 'SIP-REDIR-004': /an INVITE at the callee/ },
    act: (wire) => wire.toDevice({ method: 'INVITE', nth: 1 }, (packet) => packet.copyTo('bob')),
  }),
  fault('forgets an INVITE as soon as it has redirected it', {
    caughtBy: { 'SIP-REDIR-005': /the answer to the CANCEL/ },
    act: (wire) => wire.toDevice({ method: 'CANCEL' }, (packet) => packet.answer(481)),
  }),
];
