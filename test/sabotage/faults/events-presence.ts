import { fault } from '../fault.ts';

const NOTE = /<note[^>]*>note-\w+<\/note>/;
const notify = { method: 'NOTIFY' };
const accepted = { status: 200, to: 'PUBLISH' };
const conditional = (message) => message.header('SIP-If-Match') !== undefined;
const removing = (message) => message.header('Expires') === '0';

export default [
  fault('leaves what was published out of its presence documents', {
    caughtBy: { 'SIP-PRES-001': /was told that the presence has note-/ },
    act: (wire) => wire.toParty(notify, (packet) => packet.replace(NOTE, '')),
  }),
  fault('tells only the first watcher of a change', {
    caughtBy: { 'SIP-PRES-002': /carol was told that the presence has note-/ },
    act: (wire) => wire.toParty({ ...notify, party: 'carol', nth: 2 }, (packet) => packet.answer(200)),
  }),
  fault('notifies presence in an old format by default', {
    caughtBy: { 'SIP-PRES-003': /type of the presence document/ },
    act: (wire) => wire.toParty(notify, (packet) => packet.setHeader('Content-Type', 'application/xpidf+xml')),
  }),
  fault('shows presence to anyone who asks', {
    caughtBy: { 'SIP-PRES-004': /with no credentials is told/ },
    act(wire) {
      let document;
      wire.toParty({ ...notify, party: 'alice' }, ({ message }) => (document = message.text));
      wire.toDevice({ party: 'stranger', method: 'SUBSCRIBE' }, (packet) => {
        const { message } = packet;
        const device = `<${message.uri}>`;
        packet.answer(200, { headers: { Expires: message.header('Expires'), Contact: device } });
        if (message.to.tag) return;
        const rows = [
          `NOTIFY ${message.contacts[0].uri} SIP/2.0`,
          'Via: SIP/2.0/UDP 127.0.0.1;branch=z9hG4bKforged;rport',
          'Max-Forwards: 70',
          `From: ${message.header('To')};tag=forged`,
          `To: ${message.header('From')}`,
          `Call-ID: ${message.callId}`,
          'CSeq: 1 NOTIFY',
          `Contact: ${device}`,
          'Event: presence',
          'Subscription-State: active;expires=600',
          'Content-Type: application/pidf+xml',
          `Content-Length: ${document.length}`,
        ];
        packet.forgeBack([...rows, '', document].join('\r\n'));
      });
    },
  }),
  fault('keeps a modified publication beside the new one', {
    caughtBy: { 'SIP-PRES-005': /notes after the modification/ },
    act(wire) {
      let first;
      wire.toDevice({ method: 'PUBLISH' }, ({ message }) => (first ??= NOTE.exec(message.text)[0]));
      wire.toParty(notify, (packet) => packet.replace('</presence>', `${first}</presence>`));
    },
  }),
  fault('takes a refresh of a publication for empty state', {
    caughtBy: { 'SIP-PRES-006': /was told that the presence has note-/ },
    act: (wire) =>
      wire.toDevice({ method: 'PUBLISH', when: conditional }, (packet) =>
        packet
          .setHeader('Content-Type', 'application/pidf+xml')
          .setBody('<presence xmlns="urn:ietf:params:xml:ns:pidf" entity="sip:x@127.0.0.1"/>'),
      ),
  }),
  fault('accepts the removal of a publication and keeps it', {
    caughtBy: { 'SIP-PRES-007': /shown after its removal/ },
    act: (wire) => wire.toDevice({ method: 'PUBLISH', when: removing }, (packet) => packet.setHeader('Expires', '20')),
  }),
  fault('raises a short publication to an hour', {
    caughtBy: { 'SIP-PRES-010': /Expires that was granted/ },
    act: (wire) => wire.toParty(accepted, (packet) => packet.setHeader('Expires', '3600')),
  }),
  fault('gives a refreshed publication its old entity-tag', {
    caughtBy: { 'SIP-PRES-011': /SIP-ETag values/ },
    act(wire) {
      let tag;
      wire.toParty({ ...accepted, nth: 2 }, ({ message }) => (tag = message.header('SIP-ETag')));
      wire.toParty({ ...accepted, nth: 3 }, (packet) => packet.setHeader('SIP-ETag', tag));
    },
  }),
  fault('accepts an entity-tag that it has replaced', {
    caughtBy: { 'SIP-PRES-012': /status 412/ },
    act: (wire) => wire.toParty({ status: 412 }, (packet) => packet.setStatus(200)),
  }),
  fault('accepts any body as presence', {
    caughtBy: { 'SIP-PRES-014': /body of an unknown type/ },
    act: (wire) =>
      wire.toDevice(
        { method: 'PUBLISH', when: ({ contentType }) => contentType === 'application/x-offhook' },
        (packet) => packet.answer(200, { headers: { 'SIP-ETag': 'forged', Expires: 600 } }),
      ),
  }),
  fault('lets no publication run out', {
    caughtBy: { 'SIP-PRES-020': /shown after its expiry/ },
    act(wire) {
      wire.toDevice({ method: 'PUBLISH', when: (message) => message.header('Expires') === '3' }, (packet) =>
        packet.setHeader('Expires', '600'),
      );
      wire.toParty({ ...accepted, nth: 2 }, (packet) => packet.setHeader('Expires', '3'));
    },
  }),
];
