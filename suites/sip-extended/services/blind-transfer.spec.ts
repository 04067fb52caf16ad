import { expect, refer, spec } from 'offhook';
import { blindTransfer, connect } from 'offhook/procedures';
import { PLANNED, REFER_NOTIFY, requireRefusal, roles, transferInVain } from './common.ts';

const features = { b2bua: ['transfer'] } as const;
// Many a PBX lets go of the transferor as soon as it has the REFER, so going back to the call is a claim of its own.
const recovery = { b2bua: ['transfer', 'transferRecovery'] } as const;

spec(
  {
    id: 'SIP-XFER-001',
    title: 'an unattended transfer joins the held party to the target',
    rule: 'RFC 5359 §2.4; RFC 3515 §2.4',
    roles,
    features,
  },
  async ({ endpoints }) => {
    const [alice, bob, carol] = await endpoints.sip('alice', 'bob', 'carol');
    await connect(alice, bob);
    await bob.hold();

    await blindTransfer(bob, alice, carol);

    await expect(alice).toHaveTwoWayAudioWith(carol);
  },
);

spec(
  {
    id: 'SIP-XFER-002',
    title: 'a transfer goes through though the transferor hangs up before the target answers',
    rule: 'RFC 5359 §2.4; RFC 3515 §2.4.4',
    roles,
    features,
  },
  async ({ endpoints }) => {
    // With autoAnswer, bob takes the NOTIFYs that follow his BYE.
    const [alice, bob, carol] = await endpoints.sip('alice', { name: 'bob', autoAnswer: true }, 'carol');
    await alice.makeCall(bob);

    const leaving = bob
      .sendRequest(refer().header('Refer-To', `<${carol.uri}>`), { authenticate: true })
      .waitResponse('2xx')
      .waitNotify({ match: REFER_NOTIFY })
      .endCall({ expect: ['2xx', 481], ...PLANNED })
      .allow('Error');
    const answered = Promise.all([leaving, carol.ring()]).then(() => carol.answerCall());
    await Promise.all([answered, alice.followTransfer({ unless: answered, ...PLANNED }).allow('Timeout')]);

    await expect(alice).toHaveTwoWayAudioWith(carol);
  },
);

spec(
  {
    id: 'SIP-XFER-003',
    title: 'the party that was transferred can transfer the new call in turn',
    rule: 'RFC 5359 §2.4',
    roles,
    features,
  },
  async ({ endpoints }) => {
    const [alice, bob, carol, dave] = await endpoints.sip('alice', 'bob', 'carol', 'dave');
    await connect(alice, bob);
    await blindTransfer(bob, alice, carol);

    await blindTransfer(alice, carol, dave);

    await expect(carol).toHaveTwoWayAudioWith(dave);
  },
);

spec(
  {
    id: 'SIP-XFER-004',
    title: 'a transfer to a busy target is reported as failed, and the call can be resumed',
    rule: 'RFC 3515 §2.4.5; RFC 5359 §2.4',
    roles,
    features: recovery,
  },
  async ({ endpoints, dut }) => {
    const [alice, bob, carol] = await endpoints.sip('alice', 'bob', 'carol');
    await Promise.all([requireRefusal(dut, alice, carol), carol.rejectCall(486)]);
    await connect(alice, bob);
    await bob.hold();

    await Promise.all([transferInVain(dut, bob, alice, carol), carol.rejectCall(486)]);

    await bob.resume();
    await expect(alice).toHaveTwoWayAudioWith(bob);
  },
);

// A B2BUA need not ask the transferee.
spec(
  {
    id: 'SIP-XFER-005',
    title: 'a transfer that the transferee declines leaves the call as it was',
    rule: 'RFC 3515 §2.4.2; RFC 5359 §2.4',
    roles: ['proxy'],
  },
  async ({ endpoints }) => {
    const [alice, bob, carol] = await endpoints.sip('alice', 'bob', 'carol');
    await connect(alice, bob);

    const [{ message }] = await Promise.all([
      bob.blindTransfer(carol, PLANNED).allow('Rejected'),
      alice.rejectTransfer(603),
    ]);

    expect(message, 'the response to the REFER').toHaveStatus(603);
    await expect(alice).toHaveTwoWayAudioWith(bob);
  },
);

spec(
  {
    id: 'SIP-XFER-006',
    title: 'a transfer to a number that does not exist fails, and leaves the call as it was',
    rule: 'RFC 3515 §2.4.5; RFC 5359 §2.4',
    roles,
    features: recovery,
    numbers: ['unassigned'],
  },
  async ({ endpoints, dut }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    await requireRefusal(dut, alice, dut.number('unassigned'));
    await connect(alice, bob);

    await transferInVain(dut, bob, alice, dut.number('unassigned'));

    await expect(alice).toHaveTwoWayAudioWith(bob);
  },
);

spec(
  {
    id: 'SIP-XFER-007',
    title: 'after the target declines, a second REFER in the call gets a result of its own',
    rule: 'RFC 3515 §2.4.6; RFC 5359 §2.4',
    roles,
    features: recovery,
  },
  async ({ endpoints, dut }) => {
    const [alice, bob, carol, dave] = await endpoints.sip('alice', 'bob', 'carol', 'dave');
    await Promise.all([requireRefusal(dut, alice, carol), carol.rejectCall(603)]);
    await connect(alice, bob);
    await Promise.all([transferInVain(dut, bob, alice, carol), carol.rejectCall(603)]);

    await blindTransfer(bob, alice, dave);

    await expect(alice).toHaveTwoWayAudioWith(dave);
  },
);
