import { expect, spec } from 'offhook';
import { callInVain, connect, consult, expectConversations } from 'offhook/procedures';
import { proveCall, roles } from './common.ts';

spec(
  {
    id: 'SIP-HOLD-001',
    title: 'hold parts the two parties, and resume joins them again',
    rule: 'RFC 5359 §2.1; RFC 3264 §8.4',
    roles,
  },
  async ({ endpoints }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    await proveCall(alice, bob);

    await bob.hold();
    await expectConversations([alice], [bob]);

    await bob.resume();
    await expect(alice).toHaveTwoWayAudioWith(bob);
  },
);

spec(
  {
    id: 'SIP-HOLD-002',
    title: 'a call that both parties hold stays held until both have resumed it',
    rule: 'RFC 3264 §8.4; RFC 5359 §2.1',
    roles,
  },
  async ({ endpoints }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    await connect(alice, bob);
    await bob.hold();
    await alice.hold();

    await bob.resume();
    await expectConversations([alice], [bob]);

    await alice.resume();
    await expect(alice).toHaveTwoWayAudioWith(bob);
  },
);

spec(
  {
    id: 'SIP-HOLD-003',
    title: 'the holder learns that the held party has hung up, and can be called again',
    rule: 'RFC 3261 §15; RFC 5359 §2.1',
    roles,
  },
  async ({ endpoints }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    await connect(alice, bob);
    await bob.hold();

    await Promise.all([alice.endCall(), bob.waitEndCall()]);

    await proveCall(alice, bob);
  },
);

spec(
  {
    id: 'SIP-HOLD-004',
    title: 'a consultation is private, and the held call is resumed after it',
    rule: 'RFC 5359 §2.2',
    roles,
  },
  async ({ endpoints }) => {
    const [alice, bob, carol] = await endpoints.sip('alice', 'bob', 'carol');
    await connect(alice, bob);

    await consult(bob, carol);
    await expectConversations([bob, carol], [alice]);

    await Promise.all([bob.endCall().resume(), carol.waitEndCall()]);
    await expect(alice).toHaveTwoWayAudioWith(bob);
  },
);

spec(
  {
    id: 'SIP-HOLD-005',
    title: 'the held call outlives a consultation that meets a busy party',
    rule: 'RFC 5359 §2.2',
    roles,
  },
  async ({ endpoints }) => {
    const [alice, bob, carol] = await endpoints.sip('alice', 'bob', 'carol');
    const { incoming: held } = await connect(alice, bob);
    await bob.hold();

    await Promise.all([callInVain(bob, carol, [alice]), carol.rejectCall(486)]);

    await bob.resume({ call: held });
    await expect(alice).toHaveTwoWayAudioWith(bob);
  },
);

spec(
  {
    id: 'SIP-HOLD-006',
    title: 'a party can go back to the held call while it holds the consultation',
    rule: 'RFC 5359 §2.2; RFC 3264 §8.4',
    roles,
  },
  async ({ endpoints }) => {
    const [alice, bob, carol] = await endpoints.sip('alice', 'bob', 'carol');
    const { incoming: first } = await connect(alice, bob);
    const { outgoing: second } = await consult(bob, carol);

    await bob.hold({ call: second }).resume({ call: first });

    await expectConversations([alice, bob], [carol]);
  },
);
