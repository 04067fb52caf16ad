import { expect, spec } from 'offhook';
import { connect, dialogId, takeOver } from 'offhook/procedures';
import { PLANNED, referOutside, replacingUri, servers } from './common.ts';

// Here the music server is a party, which a REFER outside the call reaches only through a proxy.
spec(
  {
    id: 'SIP-HOLD-007',
    title: "a music server takes the holder's place, and the holder takes the call back",
    rule: 'RFC 5359 §2.3; RFC 3891 §3',
    roles: ['proxy'],
  },
  async ({ endpoints, dut }) => {
    const [alice, bob, music] = await endpoints.sip('alice', 'bob', 'music');
    const { incoming } = await connect(alice, bob);
    await bob.hold();

    const held = replacingUri(alice.uri, dialogId(incoming));
    await Promise.all([
      referOutside(dut, bob, music, held),
      music.followTransfer(),
      alice.receiveCall(),
      bob.waitEndCall(),
    ]);
    await expect(alice).toHear(music);

    await Promise.all([takeOver(bob, music, alice), music.waitEndCall()]);
    await expect(alice).toHaveTwoWayAudioWith(bob);
  },
);

spec(
  {
    id: 'SIP-HOLD-008',
    title: 'a party that refuses the music server stays on hold, and can be resumed',
    rule: 'RFC 5359 §2.3; RFC 3515 §2.4.5',
    roles: ['proxy'],
  },
  async ({ endpoints, dut }) => {
    const [alice, bob, music] = await endpoints.sip('alice', 'bob', 'music');
    const { incoming } = await connect(alice, bob);
    await bob.hold();

    const [result] = await Promise.all([
      referOutside(dut, bob, music, replacingUri(alice.uri, dialogId(incoming))),
      music.followTransfer(PLANNED).allow('Rejected'),
      alice.rejectCall(603),
    ]);
    expect(result, 'the NOTIFY with the result').toHaveBody(/^SIP\/2\.0 603/);

    await bob.resume();
    await expect(alice).toHaveTwoWayAudioWith(bob);
  },
);

const musicOnHold = { roles: servers, features: ['musicOnHold'] } as const;

spec(
  { id: 'SIP-HOLD-009', title: 'the device plays music to a held party', rule: 'RFC 5359 §2.3', ...musicOnHold },
  async ({ endpoints }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    await connect(alice, bob);

    await bob.hold();

    // First, so that neither the last of bob's audio nor an echo can pass for music.
    await expect(alice).not.toHear([alice, bob]);
    await expect(alice, 'music on hold').not.toHearSilence();
  },
);

spec(
  { id: 'SIP-HOLD-010', title: 'the music stops when the call is resumed', rule: 'RFC 5359 §2.3', ...musicOnHold },
  async ({ endpoints }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    await connect(alice, bob);
    await bob.hold();
    await expect(alice, 'music on hold').not.toHearSilence({ for: '1s' });

    await bob.resume();
    await expect(alice).toHaveTwoWayAudioWith(bob);

    // Bob plays a faint tone in place of his signature, so any louder sound is the device's.
    await bob.generateTone({ frequencies: [1000] }, { amplitude: -40, for: '1min', background: true });
    await expect(alice, 'after the resume').toHearSilence({ level: -35 });
  },
);
