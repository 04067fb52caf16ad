import { fault } from '../fault.ts';

export default [
  fault('lists in Allow a method that it refuses with 405', {
    caughtBy: { 'SIP-UA-005': /Allow of the 405/ },
    act(wire) {
      wire.toParty({ status: 405 }, (packet) => packet.setHeader('Allow', 'INVITE, ACK, BYE, CANCEL, REGISTER'));
    },
  }),
  fault('accepts any method in a call', {
    caughtBy: { 'SIP-UA-006': /unknown method/ },
    act(wire) {
      wire.toParty({ status: 501 }, (packet) => packet.setStatus(200));
    },
  }),
  fault('takes only calls whose To is its own number', {
    caughtBy: { 'SIP-UA-007': /forwarded call/ },
    act(wire) {
      wire.toDevice({ method: 'INVITE', when: ({ to }) => to.uri.includes('someone-else') }, (packet) =>
        packet.answer(404),
      );
    },
  }),
  fault('calls an unknown scheme a bad request', {
    caughtBy: { 'SIP-UA-008': /unknown scheme/ },
    act(wire) {
      wire.toParty({ status: 416 }, (packet) => packet.setStatus(400));
    },
  }),
  fault('goes by To, and not by the Request-URI', {
    caughtBy: { 'SIP-UA-009': /unknown user/ },
    act(wire) {
      wire.toDevice({ method: 'INVITE' }, (packet) => packet.setUri(packet.message.to.uri));
    },
  }),
  fault('is busy for a merged request', {
    caughtBy: { 'SIP-UA-010': /second copy/ },
    act(wire) {
      wire.toParty({ status: 482 }, (packet) => packet.setStatus(486));
    },
  }),
  fault('as a callee ignores Require', {
    caughtBy: { 'SIP-UA-004': /420/, 'SIP-UA-012': /re-INVITE that requires/ },
    act(wire) {
      wire.toDevice({ method: 'INVITE' }, (packet) => packet.removeHeader('Require'));
    },
  }),
  fault('names only the first unknown extension', {
    caughtBy: { 'SIP-UA-011': /Unsupported/ },
    act(wire) {
      wire.toParty({ status: 420 }, (packet) =>
        packet.setHeader('Unsupported', packet.message.headers('Unsupported')[0]),
      );
    },
  }),
  fault('as a phone heeds Proxy-Require', {
    caughtBy: { 'SIP-UA-013': /Proxy-Require/ },
    act(wire) {
      wire.toDevice({ method: 'INVITE' }, (packet) => packet.replace('Proxy-Require:', 'Require:'));
    },
  }),
  fault('requires session timers of any caller', {
    caughtBy: { 'SIP-UA-014': /what the responses require/ },
    act(wire) {
      wire.toParty({ status: 200, to: 'INVITE' }, (packet) => packet.setHeader('Require', 'timer'));
    },
  }),
  fault('passes over a body of an unknown type', {
    caughtBy: { 'SIP-UA-015': /unknown type/ },
    act(wire) {
      wire.toDevice({ method: 'INVITE' }, (packet) => packet.setBody('').removeHeader('Content-Type'));
    },
  }),
  fault('ignores Content-Encoding', {
    caughtBy: { 'SIP-UA-016': /unknown encoding/ },
    act(wire) {
      wire.toDevice({ method: 'INVITE' }, (packet) => packet.removeHeader('Content-Encoding'));
    },
  }),
  fault('does not say in a 415 what it can read', {
    caughtBy: { 'SIP-UA-015': /Accept/, 'SIP-UA-016': /Accept-Encoding/ },
    act(wire) {
      wire.toParty({ status: 415 }, (packet) => packet.removeHeader('Accept').removeHeader('Accept-Encoding'));
    },
  }),
  fault('changes the From of its responses', {
    caughtBy: { 'SIP-UA-017': /URI in From/ },
    act(wire) {
      wire.toParty({ to: 'INVITE' }, (packet) => packet.replace(/^(From: <sip:)[^@]*/m, '$1changed'));
    },
  }),
  fault('reverses the lower Via values in its responses', {
    caughtBy: { 'SIP-UA-018': /Via values/ },
    act(wire) {
      wire.toParty({ to: 'INVITE' }, (packet) => {
        const [top, ...lower] = packet.message.headers('Via');
        packet.setHeader('Via', top, ...lower.toReversed());
      });
    },
  }),
  fault('tags only responses that make a dialog', {
    caughtBy: { 'SIP-UA-019': /tag in To/ },
    act(wire) {
      wire.toParty({ to: 'OPTIONS' }, (packet) => packet.setHeader('To', `<${packet.message.to.uri}>`));
    },
  }),
  fault('rings with a To tag other than that of its answer', {
    caughtBy: { 'SIP-UA-020': /To tag of the 180/ },
    act(wire) {
      wire.toParty({ status: 180 }, (packet) => packet.setHeader('To', `<${packet.message.to.uri}>;tag=ringing`));
    },
  }),
  fault('leaves Timestamp out of its 100', {
    caughtBy: { 'SIP-UA-021': /Timestamp/ },
    act(wire) {
      wire.toParty({ status: 100 }, (packet) => packet.removeHeader('Timestamp'));
    },
  }),
  fault('sends 100 for a BYE', {
    caughtBy: { 'SIP-UA-022': /provisional responses to a BYE/ },
    act(wire) {
      wire.toParty({ status: 200, to: 'BYE' }, (packet) => packet.forge(packet.message).setStatus(100));
    },
  }),
  fault('has one To tag for all calls', {
    caughtBy: { 'SIP-UA-023': /To tag of the second call/ },
    act(wire) {
      let real;
      wire.toParty({ when: ({ isResponse, to }) => isResponse && to.tag !== undefined }, (packet) => {
        real = packet.message.to.tag;
        packet.replace(`tag=${real}`, 'tag=fixed');
      });
      wire.toDevice({ inDialog: true }, (packet) => packet.replace('tag=fixed', `tag=${real}`));
    },
  }),
  fault('does not implement OPTIONS', {
    caughtBy: { 'SIP-UA-024': /response to OPTIONS/, 'SIP-UA-028': /OPTIONS in a call/ },
    act(wire) {
      wire.toDevice({ method: 'OPTIONS' }, (packet) => packet.answer(501));
    },
  }),
  fault('answers OPTIONS with 200 for any user', {
    caughtBy: { 'SIP-UA-025': /response to OPTIONS/ },
    act(wire) {
      wire.toDevice({ method: 'OPTIONS' }, (packet) => packet.answer(200));
    },
  }),
  fault('does not list its extensions', {
    caughtBy: { 'SIP-UA-026': /lacks.*Supported/, 'SIP-UA-053': /lacks.*Supported/ },
    act(wire) {
      wire.toParty({ status: 200 }, (packet) => packet.removeHeader('Supported'));
    },
  }),
  fault('leaves ACK and CANCEL out of Allow', {
    caughtBy: { 'SIP-UA-027': /missing from the Allow/ },
    act(wire) {
      wire.toParty({ status: 200 }, (packet) => packet.setHeader('Allow', 'INVITE, BYE, OPTIONS'));
    },
  }),
];
