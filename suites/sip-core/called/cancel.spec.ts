import { bye, cancel, customRequest, expect, response, spec } from 'offhook';
import { FINAL } from 'offhook/procedures';
import { endOfInvite, expectCallToStand, finalResponse, ringing, statusIfAny } from './by-hand.ts';
import { ANSWERS, RINGS } from './needs.ts';

spec(
  {
    id: 'SIP-UA-029',
    title: 'a CANCEL for a ringing call gets 200, and the INVITE 487',
    rule: 'RFC 3261 §9.2; RFC 3665 §3.8',
    level: 'SHOULD',
    ...RINGS,
  },
  async ({ endpoints, dut }) => {
    const [alice] = await endpoints.sip('alice');
    await ringing(alice, dut);
    expect(await finalResponse(alice, cancel()), 'the response to the CANCEL').toHaveStatus(200);
    expect(await endOfInvite(alice), 'the final response to the INVITE').toBe(487);
  },
);

spec(
  {
    id: 'SIP-UA-030',
    title: 'a CANCEL that matches no request is refused with 481',
    rule: 'RFC 3261 §9.2',
    level: 'SHOULD',
    ...ANSWERS,
  },
  async ({ endpoints, dut }) => {
    const [alice] = await endpoints.sip('alice');
    const stray = customRequest('CANCEL', dut.number('answer'));
    expect(await statusIfAny(alice, dut, stray), 'the response to the CANCEL').toBe(481);
  },
);

spec(
  {
    id: 'SIP-UA-031',
    title: 'a CANCEL that comes after the answer does not end the call',
    rule: 'RFC 3261 §9.2',
    ...ANSWERS,
  },
  async ({ endpoints, dut }) => {
    const [alice] = await endpoints.sip('alice');
    await alice.makeCall(dut.number('answer'));
    // What it gets depends on whether the device still has the INVITE's transaction.
    await statusIfAny(alice, dut, cancel());
    await alice.waitNothing('BYE', dut.timers.t1);
    await expectCallToStand(alice, 'a late CANCEL');
  },
);

spec(
  {
    id: 'SIP-UA-032',
    title: 'the responses to a CANCEL and to its INVITE have the same To tag',
    rule: 'RFC 3261 §9.2',
    level: 'SHOULD',
    ...RINGS,
  },
  async ({ endpoints, dut }) => {
    const [alice] = await endpoints.sip('alice');
    await ringing(alice, dut);
    const cancelled = await finalResponse(alice, cancel());
    const { message } = await alice.waitResponse(response(FINAL).to('INVITE'));
    expect(cancelled.to?.tag, 'the To tag of the response to the CANCEL').toBe(message.to?.tag);
  },
);

spec(
  { id: 'SIP-UA-033', title: 'a Require in a CANCEL is ignored', rule: 'RFC 3261 §8.2.2.3', ...RINGS },
  async ({ endpoints, dut }) => {
    const [alice] = await endpoints.sip('alice');
    await ringing(alice, dut);
    const message = await finalResponse(alice, cancel().header('Require', 'no-such-extension'));
    expect(message, 'the response to a CANCEL with Require').toHaveStatus(200);
  },
);

spec(
  {
    id: 'SIP-UA-034',
    title: 'a BYE in an early dialog is accepted, and the INVITE gets its final response',
    rule: 'RFC 3261 §15.1.2; RFC 3261 §15',
    ...RINGS,
  },
  async ({ endpoints, dut }) => {
    const [alice] = await endpoints.sip('alice');
    const early = await ringing(alice, dut);
    if (!early.to?.tag || early.contacts.length === 0) dut.skip('The device rings without an early dialog.');
    expect(await finalResponse(alice, bye()), 'the response to the BYE').toHaveStatus('2xx');
    const status = await endOfInvite(alice);
    expect(status, 'the final response to the INVITE').toBeDefined();
    if (status !== 487) dut.warn(`the INVITE ended with ${status}, where 487 is recommended (RFC 3261 §15.1.2)`);
  },
);

spec(
  {
    id: 'SIP-UA-035',
    title: 'a call stops ringing with 487 when its Expires has passed',
    rule: 'RFC 3261 §13.3.1',
    level: 'SHOULD',
    ...RINGS,
  },
  async ({ endpoints, dut }) => {
    const [alice] = await endpoints.sip('alice');
    await ringing(alice, dut, { Expires: '2' });
    expect(await endOfInvite(alice), 'the final response to an INVITE that has expired').toBe(487);
  },
);
