import { expect, spec } from 'offhook';
import { blindTransfer, connect, consult, dialogId, expectConversations } from 'offhook/procedures';
import { requireTwo, servers } from './common.ts';

// In the first two, bob's phone is the focus. Parties do not mix, so alice and carol hear bob alone, and he hears both.
spec(
  {
    id: 'SIP-CONF-001',
    title: 'a phone that adds a third party is known as the focus, and has audio with both',
    rule: 'RFC 5359 §2.10; RFC 4579 §4.2',
    roles: ['proxy'],
  },
  async ({ endpoints }) => {
    const [alice, bob, carol] = await endpoints.sip('alice', 'bob', 'carol');
    await connect(alice, bob);
    const headers = { Contact: `<${bob.contact}>;isfocus` };

    await bob.updateCall({ headers });
    const { message: change } = await alice.waitRequest('INVITE');
    const { incoming } = await connect(bob, carol, { headers });

    for (const invite of [change, incoming.invite]) expect(invite).toHaveHeader('Contact', /;\s*isfocus/i);
    await Promise.all([expect(bob).toHear([alice, carol]), expect(alice).toHear(bob), expect(carol).toHear(bob)]);
  },
);

spec(
  {
    id: 'SIP-CONF-002',
    title: "a third party's Join reaches the phone in the call, which then has audio with both",
    rule: 'RFC 5359 §2.11; RFC 3911 §4',
    roles: ['proxy'],
  },
  async ({ endpoints }) => {
    const [alice, bob, carol] = await endpoints.sip('alice', 'bob', 'carol');
    const { outgoing } = await connect(alice, bob);

    const { incoming } = await connect(carol, bob, { headers: { Join: dialogId(outgoing) } });

    expect(incoming.invite).toHaveHeader('Join', dialogId(outgoing));
    await Promise.all([expect(bob).toHear([alice, carol]), expect(alice).toHear(bob), expect(carol).toHear(bob)]);
  },
);

const rooms = { roles: servers, numbers: ['conference'] } as const;
/** A room may greet a party before it lets it in. */
const GREETED = { timeout: '15s' } as const;

spec(
  {
    id: 'SIP-CONF-003',
    title: 'a party adds a third to its call by moving both into a room, where each hears the other two',
    rule: 'RFC 5359 §2.10; RFC 4579 §5.6',
    ...rooms,
    features: { b2bua: ['transfer'] },
  },
  async ({ endpoints, dut }) => {
    const [alice, bob, carol] = await endpoints.sip('alice', 'bob', 'carol');
    const room = dut.number('conference', bob);
    await connect(alice, bob);
    await consult(bob, carol);

    await blindTransfer(bob, carol, room);
    await blindTransfer(bob, alice, room);
    await bob.makeCall(room);

    await expect(bob).toHear([alice, carol], GREETED);
    await expectConversations([alice, bob, carol]);
  },
);

spec(
  {
    id: 'SIP-CONF-004',
    title: 'a third party that dials in joins two who are talking, and each hears the other two',
    rule: 'RFC 5359 §2.11; RFC 4579 §5.1',
    ...rooms,
  },
  async ({ endpoints, dut }) => {
    const [alice, bob, carol] = await endpoints.sip('alice', 'bob', 'carol');
    const room = dut.number('conference', bob);
    await bob.makeCall(room);
    await alice.makeCall(room);
    await expect(alice).toHaveTwoWayAudioWith(bob, GREETED);

    await carol.makeCall(room);

    await expect(carol).toHaveTwoWayAudioWith(bob, GREETED);
    await expectConversations([alice, bob, carol]);
  },
);

spec(
  {
    id: 'SIP-CONF-005',
    title: 'two go on talking when the third leaves the conference',
    rule: 'RFC 4579 §5.1; RFC 5359 §2.11',
    ...rooms,
  },
  async ({ endpoints, dut }) => {
    const [alice, bob, carol] = await endpoints.sip('alice', 'bob', 'carol');
    for (const party of [bob, carol, alice]) await party.makeCall(dut.number('conference', bob));
    await expect(alice).toHear([bob, carol], GREETED);

    await carol.endCall();

    await expect(alice).toHaveTwoWayAudioWith(bob);
  },
);

spec(
  { id: 'SIP-CONF-006', title: 'two conferences do not hear each other', rule: 'RFC 4579 §5.1', ...rooms },
  async ({ endpoints, dut }) => {
    const [alice, bob, carol, dave] = await endpoints.sip('alice', 'bob', 'carol', 'dave');
    requireTwo(dut, 'conference', alice, carol);

    for (const party of [alice, bob]) await party.makeCall(dut.number('conference', alice));
    for (const party of [carol, dave]) await party.makeCall(dut.number('conference', carol));

    await expect(dave).toHaveTwoWayAudioWith(carol, GREETED);
    await expectConversations([alice, bob], [carol, dave]);
  },
);

spec(
  {
    id: 'SIP-CONF-007',
    title: 'the conference factory names a new focus in its Contact, which another party can call',
    rule: 'RFC 4579 §5.4; RFC 4579 §4.2; RFC 5359 §2.11',
    roles: servers,
    numbers: ['conferenceFactory'],
  },
  async ({ endpoints, dut }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');

    const { message } = await alice.makeCall(dut.number('conferenceFactory'));
    expect(message).toHaveHeader('Contact', /;\s*isfocus/i);
    await bob.makeCall(message.contacts[0]?.uri ?? '');

    await expect(alice).toHaveTwoWayAudioWith(bob, GREETED);
  },
);
