import { fault } from '../fault.ts';

const atBob = (method, change) => (wire) => wire.toParty({ party: 'bob', method }, (packet) => change(packet, wire));
const fromAlice = (filter, change) => (wire) => wire.toDevice({ party: 'alice', ...filter }, change);
const having = (name) => (message) => message.header(name) !== undefined;
const reversed = (name) => (packet) => packet.setHeader(name, ...packet.message.headers(name).toReversed());

export default [
  fault("puts its Via in place of the caller's", {
    caughtBy: { 'SIP-PROXY-001': /the number of Via values/ },
    act(wire) {
      let vias;
      wire.toParty({ party: 'bob', method: 'INVITE' }, (packet) => {
        vias = packet.message.headers('Via');
        packet.setHeader('Via', vias[0]);
      });
      wire.toDevice({ party: 'bob', to: 'INVITE' }, (packet) => packet.setHeader('Via', ...vias));
    },
  }),
  fault('leaves Max-Forwards as it came', {
    caughtBy: { 'SIP-PROXY-002': /Max-Forwards, which was 10/ },
    act: atBob('INVITE', (packet) => packet.setHeader('Max-Forwards', '10')),
  }),
  fault('forwards a request that has no hop left', {
    caughtBy: { 'SIP-PROXY-003': /who was rung/ },
    act: fromAlice({ method: 'INVITE' }, (packet) => packet.setHeader('Max-Forwards', '70')),
  }),
  fault('record-routes without lr', {
    caughtBy: { 'SIP-PROXY-004': /Record-Route/ },
    act: atBob('INVITE', (packet) => packet.replace(';lr', '')),
  }),
  fault('removes headers that it does not know', {
    caughtBy: { 'SIP-PROXY-005': /X-Offhook/, 'SIP-PROXY-030': /X-Offhook/ },
    act: (wire) => wire.toParty({}, (packet) => packet.removeHeader('X-Offhook')),
  }),
  fault('clears the eighth bit in a body', {
    caughtBy: { 'SIP-PROXY-006': /have a body/, 'SIP-PROXY-022': /the body/ },
    act: atBob(['INVITE', 'MESSAGE'], (packet) => packet.setBody(packet.message.body.map((byte) => byte & 0x7f))),
  }),
  fault('answers an unknown scheme with 404', {
    caughtBy: { 'SIP-PROXY-010': /unknown scheme/ },
    act: (wire) => wire.toParty({ status: 416 }, (packet) => packet.setStatus(404)),
  }),
  fault('ignores Proxy-Require', {
    caughtBy: { 'SIP-PROXY-011': /answered with 200/ },
    act: fromAlice({ method: 'INVITE' }, (packet) => packet.removeHeader('Proxy-Require')),
  }),
  fault('names only the first option that it lacks', {
    caughtBy: { 'SIP-PROXY-011': /the options in Unsupported/ },
    act: (wire) => wire.toParty({ status: 420 }, (packet) => packet.setHeader('Unsupported', 'x-one')),
  }),
  fault('takes Require for its own business', {
    caughtBy: { 'SIP-PROXY-012': /no INVITE came/ },
    act: fromAlice({ when: having('Require') }, (packet) =>
      packet.answer(420, { headers: { Unsupported: 'x-offhook' } }),
    ),
  }),
  fault('takes a spiral for a loop', {
    caughtBy: { 'SIP-PROXY-013': /carol waitRequest .* no INVITE came/ },
    act: (wire) => wire.toDevice({ party: 'bob', method: 'INVITE' }, (packet) => packet.answer(482)),
  }),
  fault('leaves its own Route in a first request', {
    caughtBy: { 'SIP-PROXY-014': /not to have Route/ },
    act: atBob('INVITE', (packet) => packet.addHeader('Route', packet.message.header('Record-Route'))),
  }),
  fault('takes off one Route too many', {
    caughtBy: { 'SIP-PROXY-015': /the hops in the Route/ },
    act: atBob('BYE', (packet) => packet.setHeader('Route', ...packet.message.headers('Route').slice(1))),
  }),
  fault('treats a strict router as a loose one', {
    caughtBy: { 'SIP-PROXY-016': /Request-URI of the BYE/ },
    act: atBob('BYE', (packet, wire) =>
      packet.setHeader('Route', `<${packet.message.uri}>`).setUri(wire.party('bob').contact),
    ),
  }),
  fault("takes a strict router's request for one to itself", {
    caughtBy: { 'SIP-PROXY-017': /BYE was answered with 404/ },
    act: fromAlice({ method: 'BYE', when: ({ uri }) => uri.includes(';lr') }, (packet) => packet.answer(404)),
  }),
  fault('leaves the address of record in the Request-URI', {
    caughtBy: { 'SIP-PROXY-018': /the Request-URI/ },
    act: atBob('INVITE', (packet, wire) => packet.setUri(wire.party('bob').uri)),
  }),
  fault('adds no Max-Forwards', {
    caughtBy: { 'SIP-PROXY-019': /Max-Forwards/ },
    act: atBob('INVITE', (packet) => packet.removeHeader('Max-Forwards')),
  }),
  fault('adds its Record-Route at the bottom', {
    caughtBy: { 'SIP-PROXY-020': /the last hops in Record-Route/ },
    act: atBob('INVITE', (packet) => {
      const [own, ...earlier] = packet.message.headers('Record-Route');
      packet.setHeader('Record-Route', ...earlier, own);
    }),
  }),
  fault('refuses to forward a method that it does not know', {
    caughtBy: { 'SIP-PROXY-021': /answered with 501/ },
    act: fromAlice({ method: 'KNOCK' }, (packet) => packet.answer(501)),
  }),
  fault('turns the values of a header round', {
    caughtBy: { 'SIP-PROXY-023': /Accept-Language/ },
    act: atBob('INVITE', reversed('Accept-Language')),
  }),
  fault('writes the contact into To', {
    caughtBy: { 'SIP-PROXY-024': /the To URI/ },
    act: atBob('INVITE', (packet) => packet.setHeader('To', `<${packet.message.uri}>`)),
  }),
  fault("uses the caller's branch for its own", {
    caughtBy: { 'SIP-PROXY-025': /the different branches/ },
    act(wire) {
      let vias;
      wire.toParty({ party: 'bob', method: 'INVITE' }, (packet) => {
        vias = packet.message.headers('Via');
        packet.replace(packet.message.via.branch, /branch=([^;]*)/.exec(vias[1])[1]);
      });
      wire.toDevice({ party: 'bob', to: 'INVITE' }, (packet) => packet.setHeader('Via', ...vias));
    },
  }),
  fault('fills in rport and leaves out received', {
    caughtBy: { 'SIP-PROXY-040': /received in the Via/ },
    act: (wire) => wire.toParty({ to: 'OPTIONS' }, (packet) => packet.replace(/;received=[^;\r]*/, '')),
  }),
  fault('responds to the port in the Via in spite of rport', {
    caughtBy: { 'SIP-PROXY-041': /no .* came/ },
    act: (wire) => wire.toParty({ party: 'alice', to: 'OPTIONS', nth: 2 }, (packet) => packet.copyTo('other').drop()),
  }),
];
