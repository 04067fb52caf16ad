import { fault } from '../fault.ts';

const DIALOG = /<dialog .*<\/dialog>/s;
const saying = (pattern) => ({ method: 'NOTIFY', when: ({ text }) => pattern.test(text) });
const rewriting = (pattern, text) => (wire) =>
  wire.toParty({ method: 'NOTIFY' }, (packet) => packet.replace(pattern, text));
const withholding = (pattern) => (wire) => wire.toParty(saying(pattern), (packet) => packet.answer(200));

export default [
  fault('begins a dialog subscription with partial state', {
    caughtBy: { 'SIP-DLG-001': /state attribute of the first document/ },
    act: rewriting('state="full"', 'state="partial"'),
  }),
  fault('tells a new watcher nothing of the calls in progress', {
    caughtBy: { 'SIP-DLG-002': /told that a dialog of bob is confirmed/ },
    act: rewriting(DIALOG, ''),
  }),
  fault('leaves an answered call in the state early', {
    caughtBy: { 'SIP-DLG-003': /told that a dialog of bob is confirmed/ },
    act: rewriting('>confirmed<', '>early<'),
  }),
  fault('does not tell a watcher that a call has ended', {
    caughtBy: { 'SIP-DLG-003': /told that bob is idle/, 'SIP-DLG-006': /told that bob is idle/ },
    act: withholding(/>terminated</),
  }),
  fault('reports only the calls that a user takes', {
    caughtBy: { 'SIP-DLG-004': /told that a dialog of bob is confirmed/ },
    act: withholding(/direction="initiator"/),
  }),
  fault('does not tell a watcher that a phone rings', {
    caughtBy: { 'SIP-DLG-005': /told that a dialog of bob is early/ },
    act: withholding(/>early</),
  }),
  fault("gives a dialog's tags the wrong way round", {
    caughtBy: { 'SIP-DLG-007': /the local-tag/ },
    act: rewriting(/local-tag=("[^"]*") remote-tag=("[^"]*")/, 'local-tag=$2 remote-tag=$1'),
  }),
  fault('gives every dialog document the version 0', {
    caughtBy: { 'SIP-DLG-008': /least step between the versions/ },
    act: rewriting(/ version="\d+" /, ' version="0" '),
  }),
  fault('shows a user as idle as soon as any of its calls ends', {
    caughtBy: { 'SIP-DLG-009': /who still has a call/ },
    act: (wire) => wire.toParty(saying(/>terminated</), (packet) => packet.replace(DIALOG, '')),
  }),
  fault('tells a new subscriber that its mailbox is empty', {
    caughtBy: { 'SIP-MWI-001': /told that a message is waiting/ },
    act: rewriting('Messages-Waiting: yes', 'Messages-Waiting: no'),
  }),
  fault('does not notify of a new message', {
    caughtBy: { 'SIP-MWI-002': /told that a message is waiting/ },
    act: withholding(/Waiting: yes/),
  }),
  fault('leaves the message lamp on', {
    caughtBy: { 'SIP-MWI-003': /told that no message is waiting/ },
    act: withholding(/Waiting: no/),
  }),
  fault('lists single messages in the first summary', {
    caughtBy: { 'SIP-MWI-004': /message headers after the first summary/ },
    act: (wire) =>
      wire.toParty({ method: 'NOTIFY' }, (packet) => packet.setBody(`${packet.message.text}\r\nSubject: call me\r\n`)),
  }),
];
