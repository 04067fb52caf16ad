import { fault } from '../fault.ts';
import { each, isRefusal, newCall } from './services-common.ts';

export default [
  fault('connects a forwarded call with no audio towards the caller', {
    caughtBy: {
      ...each(['SIP-FWD-001', 'SIP-FWD-002', 'SIP-FWD-009', 'SIP-FWD-011'], /alice does not hear carol/),
      ...each(['SIP-FIND-001', 'SIP-FIND-005'], /alice does not hear dave/),
    },
    act(wire) {
      wire.cutAudio({ to: 'alice' });
    },
  }),
  fault('leaves the caller with no final response when a call fails', {
    caughtBy: each(['SIP-FWD-003', 'SIP-FWD-007', 'SIP-FWD-008', 'SIP-FIND-004'], /no final response/),
    act(wire) {
      wire.toParty({ party: 'alice', status: '4xx', to: 'INVITE', when: isRefusal }, (packet) => packet.drop());
    },
  }),
  fault('sends no Diversion', {
    caughtBy: each(['SIP-FWD-004', 'SIP-FWD-014'], /Diversion/),
    act(wire) {
      wire.toParty({ when: (message) => message.header('Diversion') !== undefined }, (packet) =>
        packet.removeHeader('Diversion'),
      );
    },
  }),
  fault('calls every forwarding unconditional in Diversion', {
    caughtBy: { 'SIP-FWD-015': /the reason in Diversion/ },
    act(wire) {
      wire.toParty(newCall('carol'), (packet) => packet.replace(/user-busy/, 'unconditional'));
    },
  }),
  fault("passes another user off in History-Info as the same user's contact", {
    caughtBy: { 'SIP-FWD-016': /the mp of carol's/ },
    act(wire) {
      wire.toParty(newCall('carol'), (packet) => packet.replace(/;mp=/g, ';rc='));
    },
  }),
  fault('leaves the Reason out of History-Info', {
    caughtBy: { 'SIP-FWD-017': /History-Info/ },
    act(wire) {
      wire.toParty(newCall('carol'), (packet) => packet.replace(/\?Reason=[^>]*/g, ''));
    },
  }),
  fault("rings the user's phone as well as the forwarding target", {
    caughtBy: { 'SIP-FWD-005': /the calls that rang at bob/ },
    act(wire) {
      wire.toParty(newCall('carol'), (packet) => packet.copyTo('bob'));
    },
  }),
  fault('rings the forwarding target for a call that is not to be forwarded', {
    caughtBy: {
      'SIP-FWD-006': /carol's calls/,
      ...each(['SIP-FWD-010', 'SIP-FWD-012'], /the calls that rang at carol/),
    },
    act(wire) {
      wire.toParty(newCall('bob'), (packet) => packet.copyTo('carol'));
    },
  }),
  fault('forwards a call that the caller has given up', {
    caughtBy: { 'SIP-FWD-013': /the calls that were forwarded to carol/ },
    act(wire) {
      // It comes behind the one that is rightly forwarded, so that it is not the one answered.
      let given;
      wire.toParty({ ...newCall('bob'), nth: 1 }, (packet) => (given = packet));
      wire.toParty({ party: 'carol', method: 'ACK' }, () => given.copyTo('carol'));
    },
  }),
  fault('goes on to the next place of find-me after a CANCEL', {
    caughtBy: { 'SIP-FIND-003': /should have ended with the search/ },
    act(wire) {
      let tried;
      wire.toParty({ ...newCall('carol'), nth: 1 }, (packet) => (tried = packet));
      wire.toParty({ party: 'carol', method: 'CANCEL' }, () => tried.copyTo('dave'));
    },
  }),
  fault('rings all the places of find-me, and never stops the last', {
    caughtBy: { 'SIP-FIND-002': /dave to be idle/, 'SIP-FIND-003': /dave waitCancel/ },
    act(wire) {
      wire.toParty({ ...newCall('carol'), nth: 1 }, (packet) => packet.copyTo('dave'));
      wire.toDevice({ party: 'dave', status: '1xx' }, (packet) => packet.drop());
    },
  }),
];
