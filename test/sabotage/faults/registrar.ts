import { fault } from '../fault.ts';

const REGISTER = { method: 'REGISTER' };
const ACCEPTED = { status: 200, to: 'REGISTER' };
const LISTS = /not to list the Contact/;
const LACKS = /\) to list the Contact/;

const removal = { ...REGISTER, when: (message) => message.header('Expires') === '0' };
const wildcard = { ...REGISTER, when: (message) => message.headers('Contact').includes('*') };
/** The request that the specs send out of order. */
const late = { ...REGISTER, when: ({ cseq }) => cseq.number >= 100 && cseq.number < 200 };

/** It handles these requests as if `change` had been made to them. */
function misreads(name, caughtBy, filter, change) {
  return fault(name, { caughtBy, act: (wire) => wire.toDevice(filter, change) });
}

function miswrites(name, caughtBy, change) {
  return fault(name, { caughtBy, act: (wire) => wire.toParty(ACCEPTED, change) });
}

/** Makes a request a query, which the device accepts and which changes nothing. */
function disarm(packet) {
  packet.removeHeader('Contact');
}

/** Puts the request in order for the device, and gives its responses the party's own number back. */
function ignoreOrder(wire) {
  const renumber = (by) => (packet) => packet.setHeader('CSeq', `${packet.message.cseq.number + by} REGISTER`);
  wire.toDevice(late, renumber(150));
  wire.toParty({ to: 'REGISTER', when: ({ cseq }) => cseq.number >= 250 && cseq.number < 300 }, renumber(-150));
}

export default [
  miswrites('lists no bindings', { 'SIP-REG-001': LACKS }, (packet) => packet.removeHeader('Contact')),
  miswrites('does not say when a binding expires', { 'SIP-REG-003': /expires of/ }, (packet) =>
    packet.replace(/;expires=\d+/g, ''),
  ),
  fault('adds a binding at each refresh', {
    caughtBy: { 'SIP-REG-004': /the number of bindings/ },
    act(wire) {
      wire.toParty({ ...ACCEPTED, nth: 2 }, (packet) => packet.addHeader('Contact', packet.message.header('Contact')));
    },
  }),
  miswrites('lists only the newest binding', { 'SIP-REG-005': LACKS }, (packet) =>
    packet.setHeader('Contact', ...packet.message.headers('Contact').slice(-1)),
  ),
  fault('answers a query with no bindings', {
    caughtBy: { 'SIP-REG-006': LACKS },
    act: (wire) => wire.toParty({ ...ACCEPTED, nth: 2 }, (packet) => packet.removeHeader('Contact')),
  }),
  misreads(
    'keeps a binding that is removed',
    { 'SIP-REG-007': LISTS, 'SIP-REG-015': /INVITE came, and should not/ },
    removal,
    disarm,
  ),
  misreads('removes nothing for the Contact *', { 'SIP-REG-008': /not to have Contact/ }, wildcard, disarm),
  misreads(
    'obeys the Contact * whatever stands beside it',
    { 'SIP-REG-010': /answered with 200/, 'SIP-REG-016': /answered with 200/ },
    wildcard,
    (packet) => packet.setHeader('Contact', '*').setHeader('Expires', '0'),
  ),
  misreads(
    "ignores a Contact's expires parameter",
    { 'SIP-REG-011': LISTS, 'SIP-REG-019': LISTS },
    REGISTER,
    (packet) => packet.replace(/;expires=\d+/g, ''),
  ),
  fault('answers a REGISTER in the name of another address', {
    caughtBy: { 'SIP-REG-012': /To: expected/ },
    act: (wire) => wire.toParty({ to: 'REGISTER' }, (packet) => packet.replace(/^To: <sip:/m, '$&other-')),
  }),
  fault('names a Min-Expires that it then refuses', {
    caughtBy: { 'SIP-REG-013': /a request for Min-Expires/ },
    act: (wire) => wire.toParty({ status: 423 }, (packet) => packet.setHeader('Min-Expires', '1')),
  }),
  fault('refuses a short expiry, and names no other', {
    caughtBy: { 'SIP-REG-013': /Min-Expires is missing/ },
    act: (wire) => wire.toParty({ status: 423 }, (packet) => packet.removeHeader('Min-Expires')),
  }),
  miswrites('does not tell the date', { 'SIP-REG-014': /Date/ }, (packet) => packet.removeHeader('Date')),
  misreads('registers only the first Contact', { 'SIP-REG-017': LACKS }, REGISTER, (packet) =>
    packet.setHeader('Contact', ...packet.message.headers('Contact').slice(0, 1)),
  ),
  misreads('removes every binding when asked for one', { 'SIP-REG-018': LACKS }, removal, (packet) =>
    packet.setHeader('Contact', '*'),
  ),
  fault('keeps the first half of a REGISTER that fails', {
    caughtBy: { 'SIP-REG-020': LISTS },
    act(wire) {
      wire.toDevice(late, (packet) => packet.setHeader('Contact', packet.message.headers('Contact')[0]));
      wire.toParty({ ...ACCEPTED, when: late.when }, (packet) => packet.setStatus(500));
    },
  }),
  misreads('wants bindings of two hours', { 'SIP-REG-022': /a request for 3600 s/ }, REGISTER, (packet) =>
    packet.answer(423, { headers: { 'Min-Expires': 7200 } }),
  ),
  misreads('takes a missing expiry for 0', { 'SIP-REG-023': LACKS }, REGISTER, (packet) =>
    packet.setHeader('Expires', '0'),
  ),
  misreads(
    'lets an expiry overflow',
    { 'SIP-REG-024': LACKS },
    { ...REGISTER, when: (message) => Number(message.header('Expires')) >= 2 ** 31 },
    disarm,
  ),
  fault('keeps a binding that has run out', {
    caughtBy: { 'SIP-REG-025': LISTS, 'SIP-REG-026': /whose binding has run out|to be idle/ },
    act(wire) {
      const brief = { ...REGISTER, when: (message) => message.header('Expires') === '2' };
      wire.toDevice(brief, (packet) => packet.setHeader('Expires', '99'));
      wire.toParty(ACCEPTED, (packet) => packet.replace(/;expires=9\d\b/, ';expires=2'));
    },
  }),
  misreads(
    'accepts a refresh, and keeps the first expiry',
    { 'SIP-REG-027': LACKS },
    { ...REGISTER, party: 'bob', when: (message) => Number(message.header('Expires')) > 2 },
    disarm,
  ),
  fault('ignores the order of REGISTERs', {
    caughtBy: { 'SIP-REG-028': LACKS, 'SIP-REG-029': LACKS },
    act: ignoreOrder,
  }),
  misreads(
    'compares sequence numbers across Call-IDs',
    { 'SIP-REG-030': /answered with 500/ },
    { ...REGISTER, when: (message) => removal.when(message) && message.cseq.number < 200 },
    (packet) => packet.answer(500),
  ),
  fault('takes a repeated REGISTER for one out of order', {
    caughtBy: { 'SIP-REG-031': /the second response/ },
    act(wire) {
      wire.toParty({ ...ACCEPTED, nth: 1 }, ({ message: { via } }) =>
        wire.toDevice({ when: (message) => message.via.branch === via.branch }, (packet) => packet.answer(500)),
      );
    },
  }),
  misreads(
    'compares Contacts letter by letter',
    { 'SIP-REG-032': LISTS },
    { when: (message) => /X-Floor/.test(String(message)) },
    disarm,
  ),
  misreads('ignores letter case in the user of a Contact', { 'SIP-REG-033': LACKS }, removal, (packet) =>
    packet.replace('-DESK@', '-desk@'),
  ),
  misreads(
    'keeps the parameters of an address of record',
    { 'SIP-REG-034': LACKS },
    { ...REGISTER, when: ({ to }) => to.uri.includes(';') },
    disarm,
  ),
  misreads(
    'keeps the escapes of an address of record',
    { 'SIP-REG-035': LACKS },
    { ...REGISTER, when: ({ to }) => to.uri.includes('%') },
    (packet) => packet.answer(200),
  ),
  misreads(
    'takes any URI for an address of record',
    { 'SIP-REG-036': /an unknown scheme/ },
    { ...REGISTER, when: ({ to }) => !to.uri.startsWith('sip') },
    (packet) => packet.answer(200),
  ),
  miswrites("drops the parameters of a Contact's URI", { 'SIP-REG-037': /the URIs of the bindings/ }, (packet) =>
    packet.replace(';x-line=4>', '>'),
  ),
  misreads(
    "reads a Contact's parameters into its URI",
    { 'SIP-REG-038': /not to contain 'x-line'/ },
    REGISTER,
    (packet) => packet.replace(/^Contact: (sip:.*)/m, 'Contact: <$1>'),
  ),
  misreads('ignores Require in a REGISTER', { 'SIP-REG-039': /answered with 200/ }, REGISTER, (packet) =>
    packet.removeHeader('Require'),
  ),
  fault('copies Record-Route into the response to a REGISTER', {
    caughtBy: { 'SIP-REG-040': /not to have Record-Route/ },
    act: (wire) =>
      wire.toParty(ACCEPTED, (packet) => packet.addHeader('Record-Route', `<${wire.party('alice').contact};lr>`)),
  }),
];
