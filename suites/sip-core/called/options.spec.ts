import { expect, options, spec } from 'offhook';
import { FINAL, REFUSAL } from 'offhook/procedures';
import { expectCallToStand, finalResponse, isSuccess } from './by-hand.ts';
import { ANSWERS, PHONE } from './needs.ts';

spec(
  {
    id: 'SIP-UA-024',
    title: 'a device that would take a call answers OPTIONS with 200',
    rule: 'RFC 3261 §11.2',
    ...PHONE,
  },
  async ({ endpoints, dut }) => {
    const [alice] = await endpoints.sip('alice');
    const { message } = await alice.sendOptions(dut.number('answer'), { expect: FINAL });
    await alice.makeCall(dut.number('answer'));
    expect(message, 'the response to OPTIONS').toHaveStatus(200);
  },
);

spec(
  {
    id: 'SIP-UA-025',
    title: 'an OPTIONS for an unknown user is refused as an INVITE is',
    rule: 'RFC 3261 §11.2',
    roles: ['ua'],
    numbers: ['answer', 'unassigned'],
  },
  async ({ endpoints, dut }) => {
    const [alice] = await endpoints.sip('alice');
    await alice.makeCall(dut.number('answer')).endCall();
    const { message: refusal } = await alice.makeCall(dut.number('unassigned'), { expect: REFUSAL });
    const { message } = await alice.sendOptions(dut.number('unassigned'), { expect: FINAL });
    expect(message, 'the response to OPTIONS').toHaveStatus(refusal.status);
  },
);

spec(
  {
    id: 'SIP-UA-026',
    title: 'the 200 to OPTIONS lists methods, extensions, body types, encodings and languages',
    rule: 'RFC 3261 §11.2',
    level: 'SHOULD',
    ...ANSWERS,
  },
  async ({ endpoints, dut }) => {
    const [alice] = await endpoints.sip('alice');
    const { message } = await alice.sendOptions(dut.number('answer'), { expect: FINAL });
    if (!isSuccess(message)) dut.skip(`The device answers OPTIONS with ${message.status}.`);
    const wanted = ['Allow', 'Supported', 'Accept', 'Accept-Encoding', 'Accept-Language'];
    const missing = wanted.filter((name) => message.header(name) === undefined);
    expect(missing.length, `the 200 lacks ${missing.join(', ')}`).toBe(0);
  },
);

spec(
  {
    id: 'SIP-UA-027',
    title: 'Allow lists all the methods of a basic call, ACK and CANCEL too',
    rule: 'RFC 3261 §20.5',
    ...ANSWERS,
  },
  async ({ endpoints, dut }) => {
    const [alice] = await endpoints.sip('alice');
    const { message: capabilities } = await alice.sendOptions(dut.number('answer'), { expect: FINAL });
    const { message: answer } = await alice.makeCall(dut.number('answer'));
    const listing = [capabilities, answer].filter((message) => message.header('Allow') !== undefined);
    if (listing.length === 0) dut.skip('The device sends no Allow.');
    for (const message of listing) {
      const missing = ['INVITE', 'ACK', 'CANCEL', 'BYE'].filter((method) => !message.hasToken('Allow', method));
      expect(missing, `the methods missing from the Allow of the ${message.summary}`).toEqual([]);
    }
  },
);

spec(
  {
    id: 'SIP-UA-028',
    title: 'an OPTIONS in a call is answered, and leaves the call as it was',
    rule: 'RFC 3261 §11.2; RFC 3261 §12.2.2',
    level: 'SHOULD',
    ...ANSWERS,
  },
  async ({ endpoints, dut }) => {
    const [alice] = await endpoints.sip('alice');
    await alice.makeCall(dut.number('answer'));
    // A phone with one line would be too busy for another call, and may say so.
    expect(await finalResponse(alice, options()), 'the response to OPTIONS in a call').toHaveStatus([200, 486]);
    await expectCallToStand(alice, 'an OPTIONS');
  },
);
