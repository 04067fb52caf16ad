import { fault } from '../fault.ts';

const terminating = (message) => message.hasToken('Subscription-State', 'terminated');
const toAlice = { party: 'alice', method: 'NOTIFY' };

/** Sends alice what carol is told, as a NOTIFY of the subscription that alice had. */
function keepNotifying(wire) {
  let old;
  wire.toParty(toAlice, ({ message }) => (old = message));
  wire.toParty({ party: 'carol', method: 'NOTIFY', when: ({ text }) => text.includes('note-') }, (packet) => {
    const own = Object.fromEntries(
      ['From', 'To', 'Call-ID', 'CSeq'].map((name) => [name, packet.message.header(name)]),
    );
    for (const name of ['From', 'To', 'Call-ID']) packet.setHeader(name, old.header(name));
    packet.setHeader('CSeq', `${old.cseq.number + 1} NOTIFY`).copyTo('alice');
    for (const [name, value] of Object.entries(own)) packet.setHeader(name, value);
  });
}

export default [
  fault('passes on only the first NOTIFY of a subscription', {
    caughtBy: { 'SIP-EVENT-001': /no NOTIFY came/ },
    act: (wire) => wire.toParty({ ...toAlice, nth: 2 }, (packet) => packet.answer(200)),
  }),
  fault('cannot route a SUBSCRIBE inside its dialog', {
    caughtBy: { 'SIP-EVENT-002': /unsubscribe.*404/ },
    act: (wire) => wire.toDevice({ method: 'SUBSCRIBE', inDialog: true }, (packet) => packet.answer(404)),
  }),
  fault('record-routes a SUBSCRIBE, but not its NOTIFY', {
    caughtBy: { 'SIP-EVENT-003': /Record-Route is missing/ },
    act: (wire) => wire.toParty(toAlice, (packet) => packet.removeHeader('Record-Route')),
  }),
  fault('accepts a subscription and sends no NOTIFY', {
    caughtBy: { 'SIP-EVENT-010': /no NOTIFY came/, 'SIP-EVENT-015': /no NOTIFY came/ },
    act: (wire) => wire.toParty(toAlice, (packet) => packet.answer(200)),
  }),
  fault('notifies with a tag other than that of its 200', {
    caughtBy: { 'SIP-EVENT-010': /From tag/ },
    act: (wire) => wire.toParty(toAlice, (packet) => packet.replace(/^(From:.*;tag=)/m, '$1other')),
  }),
  fault('raises a short subscription to an hour', {
    caughtBy: { 'SIP-EVENT-011': /Expires that was granted/ },
    act: (wire) => wire.toParty({ status: 200, to: 'SUBSCRIBE' }, (packet) => packet.setHeader('Expires', '3600')),
  }),
  fault('lengthens a subscription in its NOTIFY', {
    caughtBy: { 'SIP-EVENT-012': /expires of Subscription-State/ },
    act: (wire) => wire.toParty(toAlice, (packet) => packet.replace(/active;expires=\d+/, 'active;expires=7200')),
  }),
  fault('sends no NOTIFY for a refresh', {
    caughtBy: { 'SIP-EVENT-013': /no NOTIFY came/ },
    act: (wire) => wire.toParty({ ...toAlice, nth: 2 }, (packet) => packet.answer(200)),
  }),
  fault('ends a subscription without a last NOTIFY', {
    caughtBy: { 'SIP-EVENT-014': /unsubscribe.*no NOTIFY came/, 'SIP-EVENT-030': /last NOTIFY/ },
    act: (wire) => wire.toParty({ ...toAlice, when: terminating }, (packet) => packet.answer(200)),
  }),
  fault('refuses an unknown event package with 400', {
    caughtBy: { 'SIP-EVENT-016': /status 489/, 'SIP-PRES-013': /status 489/ },
    act: (wire) => wire.toParty({ status: 489 }, (packet) => packet.setStatus(400)),
  }),
  fault('accepts a refresh of a subscription that it does not have', {
    caughtBy: { 'SIP-EVENT-017': /waitNotify.*no NOTIFY came/ },
    act: (wire) =>
      wire.toParty({ status: 481, to: 'SUBSCRIBE' }, (packet) => packet.setStatus(200).setHeader('Expires', '600')),
  }),
  fault('takes no notice of a 481 to its NOTIFY', {
    caughtBy: { 'SIP-EVENT-018': /NOTIFY came, and should not have/ },
    act: (wire) => wire.toDevice({ status: 481, to: 'NOTIFY' }, (packet) => packet.setStatus(200)),
  }),
  fault('goes on notifying after an unsubscription', {
    caughtBy: { 'SIP-EVENT-019': /NOTIFY came, and should not have/ },
    act: keepNotifying,
  }),
  fault('does not list its event packages', {
    caughtBy: { 'SIP-EVENT-020': /Allow-Events/ },
    act: (wire) => wire.toParty({ status: 200, to: 'OPTIONS' }, (packet) => packet.removeHeader('Allow-Events')),
  }),
  fault('accepts a refresh and keeps the old expiry of the subscription', {
    caughtBy: { 'SIP-EVENT-031': /NOTIFY came, and should not have/ },
    act(wire) {
      wire.toDevice({ method: 'SUBSCRIBE', inDialog: true }, (packet) => packet.setHeader('Expires', '3'));
      wire.toParty({ status: 200, to: 'SUBSCRIBE', nth: 2 }, (packet) => packet.setHeader('Expires', '600'));
    },
  }),
];
