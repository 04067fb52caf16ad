import { fault } from '../fault.ts';
import { each, isRefusal, newCall } from './services-common.ts';

/** Begins once a call of the party's has been refused. */
const afterRefusalOf = (wire, party, handler) =>
  wire.toParty({ party, to: 'INVITE', status: '4xx', when: isRefusal }, handler);

export default [
  fault('strips the parameters from Contact', {
    caughtBy: each(['SIP-CONF-001', 'SIP-CONF-007'], /isfocus/),
    act(wire) {
      wire.toParty({ when: (message) => /isfocus/.test(message.header('Contact') ?? '') }, (packet) =>
        packet.replace(/;isfocus/, ''),
      );
    },
  }),
  fault('drops Join from an INVITE', {
    caughtBy: { 'SIP-CONF-002': /Join/ },
    act(wire) {
      wire.toParty(newCall('bob'), (packet) => packet.removeHeader('Join'));
    },
  }),
  fault('leaves the third party out of the mix', {
    caughtBy: each(['SIP-CONF-003', 'SIP-CONF-004'], /bob does not hear carol/),
    act(wire) {
      wire.cutAudio({ from: 'carol' });
    },
  }),
  fault('stops the mixer when one party leaves', {
    caughtBy: { 'SIP-CONF-005': /alice does not hear bob/ },
    act(wire) {
      wire.toDevice({ party: 'carol', method: 'BYE' }, () => wire.cutAudio({ to: 'alice' }));
    },
  }),
  fault('lets one conference be heard in another', {
    caughtBy: { 'SIP-CONF-006': /alice hears carol/ },
    act(wire) {
      wire.leakAudio({ from: 'carol', to: 'alice' });
    },
  }),
  fault('refuses a call, and rings the user all the same', {
    caughtBy: each(['SIP-SCREEN-001', 'SIP-SCREEN-004', 'SIP-DND-001'], /who was rung by alice's call/),
    act(wire) {
      wire.toDevice({ ...newCall('alice'), nth: 1 }, (packet) => packet.copyTo('bob'));
    },
  }),
  fault('screens by From, and not by who has authenticated', {
    caughtBy: { 'SIP-SCREEN-002': /who was rung by alice's call/ },
    act(wire) {
      const isBorrowed = ({ from }) => from.uri === wire.party('carol').uri;
      wire.toDevice({ ...newCall('alice'), when: isBorrowed, nth: 1 }, (packet) => packet.copyTo('bob'));
    },
  }),
  fault('goes on refusing a caller that it has refused once', {
    caughtBy: each(['SIP-SCREEN-003', 'SIP-DND-002', 'SIP-REDIAL-001'], /INVITE was answered with 486/),
    act(wire) {
      afterRefusalOf(wire, 'alice', () => wire.toDevice(newCall('alice'), (packet) => packet.answer(486)));
    },
  }),
  fault('leaves the caller on music when its call is retrieved or picked up', {
    caughtBy: each(['SIP-PARK-003', 'SIP-PICKUP-003'], /alice does not hear carol/),
    act(wire) {
      wire.cutAudio({ from: 'carol' });
    },
  }),
  fault('keeps a park place taken after the caller has left', {
    caughtBy: { 'SIP-PARK-004': /REFER was answered with 486/ },
    act(wire) {
      wire.toDevice({ party: 'alice', method: 'BYE' }, () =>
        wire.toDevice({ party: 'bob', method: 'REFER' }, (packet) => packet.answer(486)),
      );
    },
  }),
  fault('gives a parked call to one who dials another place', {
    caughtBy: { 'SIP-PARK-005': /alice hears carol/ },
    act(wire) {
      // The numbers name a user: the one whose call there is takes the place of the one who has none.
      wire.toDevice(newCall('carol'), (packet) =>
        packet.setUri(packet.message.uri.replace(/\d{4}(?=@)/, wire.party('bob').user)),
      );
    },
  }),
  fault("breaks a call's audio when another call that concerns it is refused", {
    caughtBy: each(['SIP-PARK-006', 'SIP-PICKUP-004', 'SIP-WAIT-002'], /alice does not hear bob/),
    act(wire) {
      afterRefusalOf(wire, 'carol', () => wire.cutAudio({ to: 'alice' }));
    },
  }),
  fault('does not tell a subscriber that a call is over', {
    caughtBy: each(['SIP-REDIAL-002', 'SIP-REDIAL-003'], /bob is idle/),
    act(wire) {
      wire.toDevice({ party: 'carol', method: 'BYE' }, () =>
        wire.toParty({ party: 'alice', method: 'NOTIFY' }, (packet) => packet.answer(200)),
      );
    },
  }),
  fault('rings both parties of a click, and does not join them', {
    caughtBy: { 'SIP-CLICK-003': /bob does not hear carol/ },
    act(wire) {
      wire.cutAudio({ to: 'bob' });
    },
  }),
  fault('rings the target of a click before the user has answered', {
    caughtBy: { 'SIP-CLICK-004': /the calls that rang at carol/ },
    act(wire) {
      wire.toParty({ ...newCall('bob'), nth: 1 }, (packet) => packet.copyTo('carol'));
    },
  }),
  fault('gives no audio to a call that waited for another to end', {
    caughtBy: { 'SIP-WAIT-003': /carol does not hear bob/ },
    act(wire) {
      wire.toDevice({ party: 'alice', method: 'BYE' }, () => wire.cutAudio({ to: 'carol' }));
    },
  }),
  fault('offers a second call though call waiting is off', {
    caughtBy: { 'SIP-WAIT-004': /who was rung by carol's call/ },
    act(wire) {
      wire.toDevice({ ...newCall('carol'), nth: 1 }, (packet) => packet.copyTo('bob'));
    },
  }),
];
