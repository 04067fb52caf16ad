import { expect, spec } from 'offhook';
import { callInVain, connect } from 'offhook/procedures';
import { anonymously, callAnonymously, naming } from './caller.ts';

const roles = ['b2bua', 'proxy'] as const;
const answering = { name: 'bob', autoAnswer: true } as const;
const screened = { name: 'carol', autoAnswer: true, services: { rejectAnonymous: true } } as const;

spec(
  {
    id: 'SIP-ID-010',
    title: 'an anonymous call has audio, and can be ended by the callee',
    rule: 'RFC 3261 §8.1.1.3; RFC 3261 §12.2.1.1',
    roles,
  },
  async ({ endpoints, dut }) => {
    const [alice, bob] = await endpoints.sip('alice', answering);
    await callAnonymously(dut, alice, bob);
    await expect(alice).toHaveTwoWayAudioWith(bob);
    await Promise.all([bob.endCall(), alice.waitEndCall()]);
  },
);

spec(
  {
    id: 'SIP-ID-011',
    title: 'the device does not give away who an anonymous caller is',
    rule: 'RFC 3325 §7; RFC 3261 §8.1.1.3',
    roles,
    features: ['privacy'],
  },
  async ({ endpoints, dut }) => {
    const [alice, bob] = await endpoints.sip('alice', answering);
    const arrived = await callAnonymously(dut, alice, bob);
    expect(naming(alice, arrived), "the headers that show the anonymous caller's number").toEqual([]);
  },
);

spec(
  {
    id: 'SIP-ID-012',
    title: 'a user whose identity is hidden is not shown to the callee, from the INVITE to the BYE',
    rule: 'RFC 3325 §7; RFC 3261 §8.1.1.3',
    roles,
    services: ['hideIdentity'],
  },
  async ({ endpoints, dut }) => {
    const [alice, bob, carol] = await endpoints.sip(
      { name: 'alice', services: { hideIdentity: true } },
      'bob',
      'carol',
    );
    const control = await connect(carol, bob);
    await Promise.all([carol.endCall(), bob.waitEndCall()]);
    if (naming(carol, control.incoming.invite).length === 0)
      dut.skip("The device shows no account's user as its number.");
    const { incoming } = await connect(alice, bob);
    const [, { message: bye }] = await Promise.all([alice.endCall(), bob.waitEndCall()]);
    expect(naming(alice, incoming.invite), 'the headers of the INVITE that show the hidden number').toEqual([]);
    expect(naming(alice, bye), 'the headers of the BYE that show the hidden number').toEqual([]);
  },
);

spec(
  {
    id: 'SIP-ID-013',
    title: 'a user who rejects anonymous calls is not rung by one, but is by any other',
    rule: 'RFC 5359 §2.13; RFC 3261 §8.1.1.3',
    roles,
    services: ['rejectAnonymous'],
  },
  async ({ endpoints, dut }) => {
    const [alice, bob, carol] = await endpoints.sip('alice', answering, screened);
    await callAnonymously(dut, alice, bob);
    await alice.endCall().makeCall(carol).endCall();
    expect(carol.calls, 'the calls with a name that rang carol').toHaveLength(1);
    await callInVain(alice, carol, [carol], { headers: anonymously(alice) });
  },
);
