import { expect, spec } from 'offhook';
import { callInVain, connect, expectConversations } from 'offhook/procedures';
import { CLEARING, proveCall, ringUp, roles, servers } from './common.ts';

const waiting = { roles, features: { b2bua: ['callWaiting'] } } as const;

spec(
  {
    id: 'SIP-WAIT-001',
    title: 'a second call rings at a user who is talking, and can be taken with the first on hold',
    rule: 'RFC 3261 §13.3.1; RFC 5359 §2.2',
    ...waiting,
  },
  async ({ endpoints }) => {
    const [alice, bob, carol] = await endpoints.sip('alice', 'bob', 'carol');
    await connect(alice, bob);
    await ringUp(carol, bob);

    await Promise.all([bob.hold().answerCall(), carol.waitAnswer()]);

    await expectConversations([bob, carol], [alice]);
  },
);

spec(
  {
    id: 'SIP-WAIT-002',
    title: 'refusing a waiting call leaves the first call as it was',
    rule: 'RFC 3261 §13.3.1.3',
    ...waiting,
  },
  async ({ endpoints }) => {
    const [alice, bob, carol] = await endpoints.sip('alice', 'bob', 'carol');
    await connect(alice, bob);

    await Promise.all([callInVain(carol, bob, [alice]), bob.ring().rejectCall(486)]);

    await expect(alice).toHaveTwoWayAudioWith(bob);
  },
);

spec(
  {
    id: 'SIP-WAIT-003',
    title: 'a waiting call goes on ringing when the first call ends, and can then be answered',
    rule: 'RFC 3261 §13.3.1; RFC 3261 §15',
    ...waiting,
  },
  async ({ endpoints }) => {
    const [alice, bob, carol] = await endpoints.sip('alice', 'bob', 'carol');
    const { incoming: first } = await connect(alice, bob);
    await ringUp(carol, bob);

    await Promise.all([alice.endCall(), bob.waitEndCall({ call: first })]);

    await Promise.all([bob.answerCall(), carol.waitAnswer()]);
    await expect(carol).toHaveTwoWayAudioWith(bob);
  },
);

spec(
  {
    id: 'SIP-WAIT-004',
    title: 'with call waiting off, a second call does not ring until the first has ended',
    rule: 'RFC 3261 §21.4.24',
    roles: servers,
    services: ['busyOnBusy'],
  },
  async ({ endpoints }) => {
    const [alice, bob, carol] = await endpoints.sip('alice', { name: 'bob', services: { busyOnBusy: true } }, 'carol');
    await connect(alice, bob);

    await callInVain(carol, bob, [alice, bob]);
    await expect(alice).toHaveTwoWayAudioWith(bob);

    await Promise.all([bob.endCall(), alice.waitEndCall().sleep(CLEARING)]);
    await proveCall(carol, bob);
  },
);
