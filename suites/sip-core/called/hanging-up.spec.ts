import { setTimeout } from 'node:timers/promises';
import { ack, bye, expect, invite, options, spec, type Dut, type SipEndpoint, type SipMessage } from 'offhook';
import { callThrough, expectValues, finalResponse, NO_NEWS, pastTheRoutes } from './by-hand.ts';
import { HANGS_UP, onlyOver } from './needs.ts';

/** Has the device hang up, and gives the BYE as `party` gets it. */
async function byeOf(dut: Dut, { callId = '' }: SipMessage, party: SipEndpoint): Promise<SipMessage> {
  const [{ message }] = await Promise.all([
    party.waitRequest('BYE', { stray: true }),
    dut.trigger('hangUp', { callId }),
  ]);
  await party.sendResponse(200);
  return message;
}

/** The BYE that `router` gets in a call with these routes. If none comes, teardown would not find the device by them. */
async function routedBye(dut: Dut, caller: SipEndpoint, router: SipEndpoint, routes: string[]): Promise<SipMessage> {
  const { callId = '' } = await callThrough(caller, dut, routes);
  const [waited] = await Promise.all([
    router.waitRequest('BYE', { stray: true, ...NO_NEWS }).allow('Timeout'),
    dut.trigger('hangUp', { callId }),
  ]);
  if (waited.output === 'OK') await router.sendResponse(200);
  else await finalResponse(caller, bye().without('Route'), pastTheRoutes(dut));
  expect(waited.output === 'OK', 'whether the BYE went to the first router').toBe(true);
  return waited.message as SipMessage;
}

spec(
  {
    id: 'SIP-UA-045',
    title: "the callee's BYE has the dialog's Call-ID, and its From and To the other way round",
    rule: 'RFC 3261 §12.2.1.1; RFC 3261 §12.1.1',
    ...HANGS_UP,
  },
  async ({ endpoints, dut }) => {
    const [alice] = await endpoints.sip('alice');
    const { call, message: answer } = await alice.makeCall(dut.number('answer'));
    const { callId, from, to } = await byeOf(dut, answer, alice);
    expect(callId, 'the Call-ID of the BYE').toBe(call.id);
    expect([from?.uri, from?.tag], 'the From of the BYE').toEqual([call.invite.to?.uri, answer.to?.tag]);
    expect([to?.uri, to?.tag], 'the To of the BYE').toEqual([call.invite.from?.uri, call.invite.from?.tag]);
  },
);

spec(
  {
    id: 'SIP-UA-046',
    title: "the callee's requests follow the Record-Route of the INVITE in its order",
    rule: 'RFC 3261 §12.2.1.1; RFC 3261 §12.1.1',
    ...HANGS_UP,
  },
  async ({ endpoints, dut }) => {
    onlyOver(dut, 'udp', 'tcp');
    const [alice, proxy] = await endpoints.sip('alice', 'proxy');
    const routes = [`<${proxy.contact};lr;hop=near>`, `<${alice.contact};lr;hop=far>`];
    const message = await routedBye(dut, alice, proxy, routes);
    expectValues('the Route of the BYE', message.headers('Route'), routes);
    expectValues('the Request-URI of the BYE', [message.uri], [alice.contact]);
  },
);

spec(
  {
    id: 'SIP-UA-047',
    title: "the callee puts a strict router in the Request-URI, and the caller's Contact last in Route",
    rule: 'RFC 3261 §12.2.1.1',
    ...HANGS_UP,
  },
  async ({ endpoints, dut }) => {
    onlyOver(dut, 'udp', 'tcp');
    const [alice, proxy] = await endpoints.sip('alice', 'proxy');
    const far = `<${alice.contact};lr;hop=far>`;
    const message = await routedBye(dut, alice, proxy, [`<${proxy.contact}>`, far]);
    expectValues('the Request-URI of the BYE', [message.uri], [proxy.contact]);
    expectValues('the Route of the BYE', message.headers('Route'), [far, `<${alice.contact}>`]);
  },
);

spec(
  {
    id: 'SIP-UA-048',
    title: "the Contact of a re-INVITE is the target of the callee's later requests",
    rule: 'RFC 3261 §12.2.2',
    ...HANGS_UP,
  },
  async ({ endpoints, dut }) => {
    const [alice] = await endpoints.sip('alice');
    const { message: answer } = await alice.makeCall(dut.number('answer'));
    await alice.updateCall({ headers: { Contact: `<${alice.contact.replace(':', ':moved-')}>` } });
    expect((await byeOf(dut, answer, alice)).uri, 'the Request-URI of the BYE').toMatch(/^sip:moved-/i);
  },
);

spec(
  {
    id: 'SIP-UA-049',
    title: 'the Contact of a request that is no target refresh changes nothing',
    rule: 'RFC 3261 §12.2; RFC 3261 §12.2.1.1',
    ...HANGS_UP,
  },
  async ({ endpoints, dut }) => {
    const [alice] = await endpoints.sip('alice');
    const { message: answer } = await alice.makeCall(dut.number('answer'));
    await finalResponse(alice, options().header('Contact', `<${alice.contact.replace(':', ':moved-')}>`));
    expectValues('the Request-URI of the BYE', [(await byeOf(dut, answer, alice)).uri], [alice.contact]);
  },
);

spec(
  {
    id: 'SIP-UA-050',
    title: 'a callee that hangs up sends its BYE only after the ACK',
    rule: 'RFC 3261 §15',
    ...HANGS_UP,
  },
  async ({ endpoints, dut }) => {
    const [alice] = await endpoints.sip('alice');
    const answer = await finalResponse(alice, invite(dut.number('answer')).sdp());
    expect(answer).toHaveStatus('2xx');
    const pressed = dut.trigger('hangUp', { callId: answer.callId ?? '' });
    // The trigger's response may itself wait for the call to end.
    await Promise.race([pressed, setTimeout(20 * dut.timers.t1, undefined, { ref: false })]);
    await alice.waitNothing('BYE', 3 * dut.timers.t1);
    await Promise.all([pressed, alice.sendRequest(ack()).waitRequest('BYE').sendResponse(200)]);
  },
);
