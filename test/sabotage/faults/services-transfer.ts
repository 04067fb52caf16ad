import { fault } from '../fault.ts';
import { each } from './services-common.ts';

const hasReplaces = (message) => message.header('Replaces') !== undefined;

export default [
  fault('leaves a transferred call with audio one way', {
    caughtBy: {
      ...each(['SIP-XFER-001', 'SIP-XFER-002', 'SIP-XFER-008', 'SIP-CLICK-001'], /carol does not hear/),
      'SIP-XFER-012': /expected carol to hear PCM/,
    },
    act(wire) {
      wire.toDevice({ method: 'REFER' }, () => wire.cutAudio({ to: 'carol' }));
    },
  }),
  fault('refuses to transfer a call that is the result of a transfer', {
    caughtBy: { 'SIP-XFER-003': /REFER was answered with 481/ },
    act(wire) {
      wire.toDevice({ party: 'alice', method: 'REFER' }, (packet) => packet.answer(481));
    },
  }),
  fault('reports success for a reference that failed', {
    caughtBy: {
      ...each(['SIP-XFER-004', 'SIP-XFER-006', 'SIP-XFER-009'], /told of a transfer that failed/),
      ...each(['SIP-HOLD-008', 'SIP-CLICK-002'], /the NOTIFY with the result/),
      'SIP-XFER-013': /the last NOTIFY/,
    },
    act(wire) {
      wire.toParty({ method: 'NOTIFY', when: ({ text }) => /^SIP\/2\.0 [3-6]/.test(text) }, (packet) =>
        packet.setBody('SIP/2.0 200 OK\r\n'),
      );
    },
  }),
  fault("turns a transferee's 603 into an error of its own", {
    caughtBy: { 'SIP-XFER-005': /the response to the REFER/ },
    act(wire) {
      wire.toParty({ status: 603, to: 'REFER' }, (packet) => packet.setStatus(500));
    },
  }),
  fault("gives the second REFER of a call the first one's result", {
    caughtBy: { 'SIP-XFER-007': /the transfer failed with 603/ },
    act(wire) {
      wire.toParty({ method: 'NOTIFY', when: ({ text }) => text.startsWith('SIP/2.0 200') }, (packet) =>
        packet.setBody('SIP/2.0 603 Decline\r\n'),
      );
    },
  }),
  fault('keeps from the transferor that its consultation call was replaced', {
    caughtBy: { 'SIP-XFER-008': /bob to be idle/ },
    act(wire) {
      wire.toParty({ party: 'bob', method: 'BYE' }, (packet) => packet.answer(200));
    },
  }),
  fault('drops Replaces from an INVITE', {
    caughtBy: {
      ...each(['SIP-XFER-010', 'SIP-PARK-001', 'SIP-PICKUP-001', 'SIP-XFER-014'], /to have .*Replaces/),
      ...each(['SIP-XFER-011', 'SIP-PARK-002'], /alice was offered a call/),
    },
    act(wire) {
      wire.toParty({ method: 'INVITE', when: hasReplaces }, (packet) => packet.removeHeader('Replaces'));
    },
  }),
  fault('as a phone, takes an INVITE with Replaces for a second call', {
    caughtBy: { 'SIP-XFER-016': /no BYE came/, 'SIP-XFER-017': /a Replaces that names no call/ },
    act(wire) {
      wire.toDevice({ method: 'INVITE', when: hasReplaces }, (packet) => packet.removeHeader('Replaces'));
    },
  }),
  fault('overlooks early-only in Replaces', {
    caughtBy: { 'SIP-PICKUP-002': /alice was offered a call/, 'SIP-PICKUP-005': /a pickup that comes too late/ },
    act(wire) {
      wire.toDevice({ method: 'INVITE', when: hasReplaces }, (packet) => packet.replace(/;early-only/, ''));
    },
  }),
  fault('as a phone, accepts a REFER that names no target', {
    caughtBy: { 'SIP-XFER-015': /a REFER without Refer-To/ },
    act(wire) {
      wire.toParty({ status: 400, to: 'REFER' }, (packet) => packet.setStatus(202));
    },
  }),
];
