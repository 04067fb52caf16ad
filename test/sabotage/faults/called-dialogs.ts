import { fault } from '../fault.ts';

function ackFor(answer) {
  const copied = ['Via', 'From', 'To', 'Call-ID'].map((name) => `${name}: ${answer.header(name)}`);
  return [`ACK ${answer.contacts[0].uri} SIP/2.0`, ...copied, `CSeq: ${answer.cseq.number} ACK`, '', ''].join('\r\n');
}

export default [
  fault('accepts a CANCEL and rings on', {
    caughtBy: { 'SIP-UA-029': /final response to the INVITE/ },
    act(wire) {
      wire.toDevice({ method: 'CANCEL', nth: 1 }, (packet) => packet.answer(200));
    },
  }),
  fault('accepts a CANCEL for nothing', {
    caughtBy: { 'SIP-UA-030': /response to the CANCEL/ },
    act(wire) {
      wire.toParty({ status: 481, to: 'CANCEL' }, (packet) => packet.setStatus(200));
    },
  }),
  fault('drops an answered call at a CANCEL', {
    caughtBy: { 'SIP-UA-031': /after a late CANCEL/ },
    act(wire) {
      wire.toDevice({ method: 'CANCEL' }, () => wire.toParty({ to: 'BYE' }, (packet) => packet.setStatus(481)));
    },
  }),
  fault('gives the response to a CANCEL a new To tag', {
    caughtBy: { 'SIP-UA-032': /To tag of the response to the CANCEL/ },
    act(wire) {
      wire.toParty({ to: 'CANCEL' }, (packet) => packet.setHeader('To', `<${packet.message.to.uri}>;tag=new`));
    },
  }),
  fault('heeds Require in a CANCEL', {
    caughtBy: { 'SIP-UA-033': /CANCEL with Require/ },
    act(wire) {
      wire.toDevice({ method: 'CANCEL', when: (message) => message.header('Require') !== undefined }, (packet) =>
        packet.answer(420, { headers: { Unsupported: packet.message.header('Require') } }),
      );
    },
  }),
  fault('takes no request in the dialog of a ringing call', {
    caughtBy: { 'SIP-UA-034': /response to the BYE/, 'SIP-UA-044': /second INVITE/ },
    act(wire) {
      wire.toDevice({ method: ['BYE', 'INVITE'], inDialog: true }, (packet) => packet.answer(481));
    },
  }),
  fault('leaves the INVITE open after a BYE in its early dialog', {
    caughtBy: { 'SIP-UA-034': /final response to the INVITE/ },
    act(wire) {
      wire.toParty({ status: 487 }, (packet) => packet.drop());
    },
  }),
  fault('rings on when an invitation has expired', {
    caughtBy: { 'SIP-UA-035': /has expired/ },
    act(wire) {
      wire.toDevice({ method: 'INVITE' }, (packet) => packet.removeHeader('Expires'));
    },
  }),
  fault('as a callee reverses Record-Route', {
    caughtBy: { 'SIP-UA-036': /Record-Route of the 2xx/ },
    act(wire) {
      wire.toParty({ to: 'INVITE' }, (packet) =>
        packet.setHeader('Record-Route', ...packet.message.headers('Record-Route').toReversed()),
      );
    },
  }),
  fault('answers with two Contacts', {
    caughtBy: { 'SIP-UA-037': /Contact values/ },
    act(wire) {
      wire.toParty({ status: 200, to: 'INVITE' }, (packet) =>
        packet.addHeader('Contact', packet.message.header('Contact')),
      );
    },
  }),
  fault('rings without a Contact', {
    caughtBy: { 'SIP-UA-038': /Contact/ },
    act(wire) {
      wire.toParty({ status: 180 }, (packet) => packet.removeHeader('Contact'));
    },
  }),
  fault('takes requests in any order', {
    caughtBy: { 'SIP-UA-039': /out of order/ },
    act(wire) {
      let reinvited = false;
      wire.toDevice({ method: ['INVITE', 'ACK'] }, (packet) => packet.replace('CSeq: 500 ', 'CSeq: 1001 '));
      wire.toParty({ to: 'INVITE', when: () => reinvited }, (packet) => packet.replace('CSeq: 1001 ', 'CSeq: 500 '));
      wire.toDevice({ method: 'INVITE', inDialog: true }, () => (reinvited = true));
    },
  }),
  fault('refuses a gap in CSeq', {
    caughtBy: { 'SIP-UA-040': /after a gap/ },
    act(wire) {
      wire.toDevice({ method: 'INVITE', inDialog: true }, (packet) => packet.answer(500));
    },
  }),
  fault('answers 404 for an unknown dialog', {
    caughtBy: { 'SIP-UA-041': /unknown To tag/, 'SIP-UA-003': /response to the BYE/ },
    act(wire) {
      wire.toParty({ status: 481 }, (packet) => packet.setStatus(404));
    },
  }),
  fault('knows a call by its Call-ID alone', {
    caughtBy: { 'SIP-UA-042': /after a BYE with another From tag/ },
    act(wire) {
      let tag;
      wire.toDevice({ method: 'INVITE' }, ({ message }) => (tag = message.from.tag));
      wire.toDevice({ method: 'BYE', nth: 1 }, (packet) => packet.replace('tag=another-dialog', `tag=${tag}`));
      wire.toParty({ to: 'BYE', nth: 1 }, (packet) => packet.replace(`tag=${tag}`, 'tag=another-dialog'));
    },
  }),
  fault('accepts a BYE and keeps the call', {
    caughtBy: { 'SIP-UA-043': /after the BYE/, 'SIP-UA-083': /after the BYE/ },
    act(wire) {
      wire.toDevice({ method: 'BYE', nth: 1 }, (packet) => packet.answer(200));
    },
  }),
  fault('gives no Retry-After to an INVITE that comes too soon', {
    caughtBy: { 'SIP-UA-044': /Retry-After/ },
    act(wire) {
      wire.toParty({ status: 500 }, (packet) => packet.removeHeader('Retry-After'));
    },
  }),
  fault('as a callee leaves From and To as they came', {
    caughtBy: { 'SIP-UA-045': /From of the BYE/ },
    act(wire) {
      wire.toParty({ method: 'BYE' }, (packet) => {
        const { message } = packet;
        packet.setHeader('From', message.header('To')).setHeader('To', message.header('From'));
      });
    },
  }),
  fault('as a callee reverses its route set', {
    caughtBy: { 'SIP-UA-046': /Route of the BYE/ },
    act(wire) {
      wire.toParty({ method: 'BYE' }, (packet) =>
        packet.setHeader('Route', ...packet.message.headers('Route').toReversed()),
      );
    },
  }),
  fault('as a callee takes a strict router for a loose one', {
    caughtBy: { 'SIP-UA-047': /Request-URI of the BYE/ },
    act(wire) {
      wire.toParty({ method: 'BYE' }, (packet) => {
        const { uri } = packet.message;
        const [far] = packet.message.headers('Route');
        packet.setUri(wire.party('alice').contact).setHeader('Route', `<${uri}>`, far);
      });
    },
  }),
  fault('keeps the first Contact of a call for ever', {
    caughtBy: { 'SIP-UA-048': /Request-URI of the BYE/ },
    act(wire) {
      wire.toDevice({ method: 'INVITE', inDialog: true }, (packet) => packet.replace(':moved-', ':'));
    },
  }),
  fault('takes its target from any request', {
    caughtBy: { 'SIP-UA-049': /Request-URI of the BYE/ },
    act(wire) {
      wire.toParty({ method: 'BYE' }, (packet) => packet.setUri(packet.message.uri.replace(':', ':moved-')));
    },
  }),
  fault('hangs up without waiting for the ACK', {
    caughtBy: { 'SIP-UA-050': /BYE came/ },
    act(wire) {
      wire.toParty({ status: 200, to: 'INVITE' }, (packet) => packet.forgeBack(ackFor(packet.message)));
    },
  }),
];
