import { expect, spec } from 'offhook';
import { connect } from 'offhook/procedures';
import { naming, tryCall } from './caller.ts';

const roles = ['proxy', 'b2bua'] as const;
const asserting = { roles: ['b2bua', 'proxy'], features: ['assertedIdentity'] } as const;
const ASSERTED = ['P-Asserted-Identity'];
const answering = { name: 'bob', autoAnswer: true } as const;

spec(
  {
    id: 'SIP-ID-001',
    title: "the callee is shown the caller's number",
    rule: 'RFC 3261 §8.1.1.3; RFC 3261 §16.6',
    roles,
    features: { b2bua: ['callerId'] },
  },
  async ({ endpoints }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    const { invite } = (await connect(alice, bob)).incoming;
    expect(naming(alice, invite), `the headers that show bob the number ${alice.user}`).not.toEqual([]);
  },
);

spec(
  {
    id: 'SIP-ID-003',
    title: 'the asserted identity is that of the authenticated caller',
    rule: 'RFC 3325 §5',
    ...asserting,
  },
  async ({ endpoints }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    const { invite } = (await connect(alice, bob)).incoming;
    expect(invite).toHaveHeader('P-Asserted-Identity');
    expect(naming(alice, invite, ASSERTED), `the asserted identities that are ${alice.user}`).not.toEqual([]);
  },
);

spec(
  {
    id: 'SIP-ID-004',
    title: 'an identity that the caller asserts itself is not passed on',
    rule: 'RFC 3325 §5',
    ...asserting,
  },
  async ({ endpoints }) => {
    const [alice, bob, carol] = await endpoints.sip('alice', answering, 'carol');
    await alice.makeCall(bob).endCall();
    const { status, arrived } = await tryCall(alice, bob, { 'P-Asserted-Identity': `<${carol.uri}>` });
    if (arrived) expect(naming(carol, arrived), 'the headers that show the forged identity').toEqual([]);
    else expect(status, 'the refusal of a forged identity').toBeGreaterThanOrEqual(400);
  },
);

spec(
  {
    id: 'SIP-ID-005',
    title: "a preferred identity that is another user's is not asserted",
    rule: 'RFC 3325 §6; RFC 3325 §5',
    ...asserting,
  },
  async ({ endpoints }) => {
    const [alice, bob, carol] = await endpoints.sip('alice', answering, 'carol');
    await alice.makeCall(bob).endCall();
    const { status, arrived } = await tryCall(alice, bob, { 'P-Preferred-Identity': `<${carol.uri}>` });
    if (arrived) expect(naming(carol, arrived), "the headers that show the other user's identity").toEqual([]);
    else expect(status, "the refusal of another user's identity").toBeGreaterThanOrEqual(400);
  },
);

spec(
  {
    id: 'SIP-ID-006',
    title: 'P-Preferred-Identity goes no further than the device',
    rule: 'RFC 3325 §6',
    ...asserting,
  },
  async ({ endpoints }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    const { incoming } = await connect(alice, bob, { headers: { 'P-Preferred-Identity': `<${alice.uri}>` } });
    expect(incoming.invite).not.toHaveHeader('P-Preferred-Identity');
  },
);

spec(
  {
    id: 'SIP-ID-007',
    title: 'Privacy: id withholds the asserted identity from the callee',
    rule: 'RFC 3325 §7',
    roles: asserting.roles,
    features: ['assertedIdentity', 'privacy'],
  },
  async ({ endpoints }) => {
    const [alice, bob, carol] = await endpoints.sip('alice', 'bob', 'carol');
    const [open, withheld] = [await connect(alice, carol), await connect(alice, bob, { headers: { Privacy: 'id' } })];
    expect(open.incoming.invite, 'a call with no Privacy').toHaveHeader('P-Asserted-Identity');
    expect(withheld.incoming.invite, 'a call with Privacy: id').not.toHaveHeader('P-Asserted-Identity');
  },
);
