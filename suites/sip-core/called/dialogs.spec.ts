import { bye, expect, invite, spec } from 'offhook';
import {
  besideTheCall,
  callThrough,
  expectCallToStand,
  expectValues,
  finalResponse,
  invitation,
  isSuccess,
  pastTheRoutes,
  ringing,
  statusIfAny,
  withHigherSequence,
} from './by-hand.ts';
import { ANSWERS, ANSWERS_ANYWHERE, RINGS } from './needs.ts';

spec(
  {
    id: 'SIP-UA-036',
    title: 'the 2xx repeats Record-Route in its order, with all parameters',
    rule: 'RFC 3261 §12.1.1',
    ...ANSWERS,
  },
  async ({ endpoints, dut }) => {
    const [alice] = await endpoints.sip('alice');
    const routes = [`<${alice.contact};lr;hop=near>;mark=1`, `<${alice.contact};lr;hop=far;flag>`];
    const answer = await callThrough(alice, dut, routes);
    await finalResponse(alice, bye().without('Route'), pastTheRoutes(dut));
    // A device that is also a proxy puts its own above them.
    const repeated = answer.headers('Record-Route').slice(-routes.length);
    expectValues('the Record-Route of the 2xx', repeated, routes);
  },
);

spec(
  {
    id: 'SIP-UA-037',
    title: 'the 2xx has one Contact, which is a SIP or SIPS URI',
    rule: 'RFC 3261 §12.1.1',
    ...ANSWERS,
  },
  async ({ endpoints, dut }) => {
    const [alice] = await endpoints.sip('alice');
    const { message } = await alice.makeCall(dut.number('answer'));
    expect(message.headers('Contact'), 'the Contact values of the 2xx').toHaveLength(1);
    expect(message.contacts[0]?.uri, 'the Contact of the 2xx').toMatch(/^sips?:/i);
  },
);

spec(
  {
    id: 'SIP-UA-038',
    title: 'ringing makes an early dialog, with a To tag and a Contact',
    rule: 'RFC 3261 §13.3.1.1; RFC 3261 §12.1.1',
    ...RINGS,
  },
  async ({ endpoints, dut }) => {
    const [alice] = await endpoints.sip('alice');
    const message = await ringing(alice, dut);
    expect(message.to?.tag, `the To tag of the ${message.status}`).toBeTruthy();
    expect(message, `the ${message.status}`).toHaveHeader('Contact', /sips?:/i);
  },
);

spec(
  {
    id: 'SIP-UA-039',
    title: 'a request with a lower CSeq than the one before is refused with 500',
    rule: 'RFC 3261 §12.2.2',
    ...ANSWERS,
  },
  async ({ endpoints, dut }) => {
    const [alice] = await endpoints.sip('alice');
    const answer = await invitation(alice, withHigherSequence(invite(dut.number('answer')).sdp(), 1000));
    expect(answer).toHaveStatus('2xx');
    const message = await invitation(alice, invite().sdp().header('CSeq', '500 INVITE'));
    expect(message, 'the response to a re-INVITE that is out of order').toHaveStatus(500);
    await expectCallToStand(alice, 'the 500');
  },
);

spec(
  {
    id: 'SIP-UA-040',
    title: 'a gap in the CSeq numbers of a call is accepted',
    rule: 'RFC 3261 §12.2.2',
    level: 'SHOULD',
    ...ANSWERS,
  },
  async ({ endpoints, dut }) => {
    const [alice] = await endpoints.sip('alice');
    await alice.makeCall(dut.number('answer'));
    const message = await invitation(alice, withHigherSequence(invite().sdp(), 50));
    expect(message, 'the response to a re-INVITE after a gap').toHaveStatus('2xx');
  },
);

spec(
  {
    id: 'SIP-UA-041',
    title: 'an INVITE for a dialog that does not exist is refused with 481, if it is refused',
    rule: 'RFC 3261 §12.2.2',
    ...ANSWERS,
  },
  async ({ endpoints, dut }) => {
    const [alice] = await endpoints.sip('alice');
    const message = await finalResponse(alice, invite(dut.number('answer')).sdp().param('To', 'tag', 'no-such-dialog'));
    if (isSuccess(message)) {
      await alice.sendRequest(besideTheCall('ACK', message));
      await finalResponse(alice, besideTheCall('BYE', message));
      dut.skip('The device takes up a dialog that it does not know, as it may.');
    }
    expect(message, 'the response to an INVITE with an unknown To tag').toHaveStatus(481);
  },
);

spec(
  {
    id: 'SIP-UA-042',
    title: 'a BYE with the Call-ID of a call but another From tag does not end that call',
    rule: 'RFC 3261 §12.2.2; RFC 3261 §12',
    ...ANSWERS,
  },
  async ({ endpoints, dut }) => {
    const [alice] = await endpoints.sip('alice');
    await alice.makeCall(dut.number('answer'));
    await statusIfAny(alice, dut, bye().param('From', 'tag', 'another-dialog'));
    await expectCallToStand(alice, 'a BYE with another From tag');
  },
);

spec(
  {
    id: 'SIP-UA-003',
    title: 'a BYE for a dialog that does not exist is refused with 481',
    rule: 'RFC 3261 §15.1.2',
    level: 'SHOULD',
    ...ANSWERS_ANYWHERE,
  },
  async ({ endpoints, dut }) => {
    const [alice] = await endpoints.sip('alice');
    await alice.makeCall(dut.number('answer'));
    const stray = bye().header('Call-ID', 'no-such-call');
    expect(await statusIfAny(alice, dut, stray), 'the response to the BYE').toBe(481);
  },
);

spec(
  {
    id: 'SIP-UA-043',
    title: 'a BYE ends the dialog, so that a later request in it gets 481',
    rule: 'RFC 3261 §15; RFC 3261 §15.1.2',
    level: 'SHOULD',
    ...ANSWERS,
  },
  async ({ endpoints, dut }) => {
    const [alice] = await endpoints.sip('alice');
    await alice.makeCall(dut.number('answer')).endCall();
    expect(await statusIfAny(alice, dut, bye()), 'the response to a request after the BYE').toBe(481);
  },
);

spec(
  {
    id: 'SIP-UA-044',
    title: 'a second INVITE before the first is answered is refused with 500 and a Retry-After',
    rule: 'RFC 3261 §14.2',
    ...RINGS,
  },
  async ({ endpoints, dut }) => {
    const [alice] = await endpoints.sip('alice');
    const early = await ringing(alice, dut);
    if (!early.to?.tag || early.contacts.length === 0) dut.skip('The device rings without an early dialog.');
    const message = await invitation(alice, invite());
    expect(message, 'the response to the second INVITE').toHaveStatus(500);
    expect(message, 'the 500').toHaveHeader('Retry-After', /^0*(?:\d|10)(?!\d)/);
  },
);
