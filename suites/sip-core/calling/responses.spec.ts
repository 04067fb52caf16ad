import { bye, expect, reply, spec } from 'offhook';
import { FINAL } from 'offhook/procedures';
import { hopAt } from '../proxy/relaying.ts';
import { accepted, CALLS, ifAny, invited, patience, RETRY_TIME } from './caller.ts';

const NOT_REDIRECTED = 'The device does not follow a 302, which is its choice (RFC 3261 §13.2.2.2).';

spec(
  {
    id: 'SIP-UAC-013',
    title: 'an unknown 2xx sets the call up as 200 would',
    rule: 'RFC 3261 §8.1.3.2',
    ...CALLS,
  },
  async ({ endpoints, dut }) => {
    const [bob] = await endpoints.sip('bob');
    await invited(dut, bob);
    await bob.sendResponse(accepted(273)).waitRequest('ACK').waitNothing('BYE', dut.timers.t1);
    const { message } = await bob.sendRequest(bye(), { authenticate: true }).waitResponse(FINAL);
    expect(message, 'the response to a BYE in that call').toHaveStatus('2xx');
  },
);

spec(
  {
    id: 'SIP-UAC-014',
    title: 'an unknown failure status is acknowledged as a known one is',
    rule: 'RFC 3261 §8.1.3.2',
    ...CALLS,
  },
  async ({ endpoints, dut }) => {
    const [bob] = await endpoints.sip('bob');
    for (const status of [473, 573, 673]) {
      await invited(dut, bob);
      await bob.sendResponse(status).waitRequest('ACK');
    }
  },
);

spec(
  {
    id: 'SIP-UAC-015',
    title: 'an unknown provisional status leaves the call waiting for its answer',
    rule: 'RFC 3261 §8.1.3.2',
    ...CALLS,
  },
  async ({ endpoints, dut }) => {
    const [bob] = await endpoints.sip('bob');
    await invited(dut, bob);
    await bob.sendResponse(173).waitNothing('CANCEL', dut.timers.t1);
    await bob.sendResponse(accepted()).waitRequest('ACK').waitNothing('BYE', dut.timers.t1);
  },
);

spec(
  {
    id: 'SIP-UAC-016',
    title: 'a response with more than one Via is discarded',
    rule: 'RFC 3261 §8.1.3.3',
    level: 'SHOULD',
    ...CALLS,
  },
  async ({ endpoints, dut }) => {
    const [bob] = await endpoints.sip('bob');
    await invited(dut, bob);
    // A 2xx, since the transaction layer would acknowledge a failure before this rule applies.
    const misrouted = accepted().tamper((text) =>
      text.replace(/^Via:.*\r\n/m, (via) => via + via.replace('z9hG4bK', '$&x')),
    );
    await bob.sendResponse(180).sendResponse(misrouted, { retransmit: false });
    const ack = await ifAny(bob, 'ACK', patience(dut));
    expect(ack?.method, 'what a 200 with two Via values drew').toBeUndefined();
    await bob.sendResponse(accepted()).waitRequest('ACK');
  },
);

spec(
  {
    id: 'SIP-UAC-017',
    title: 'a redirected INVITE has the whole URI of the Contact, and a new branch',
    rule: 'RFC 3261 §8.1.3.4; RFC 3665 §3.6',
    ...CALLS,
  },
  async ({ endpoints, dut }) => {
    const [bob, carol] = await endpoints.sip('bob', 'carol');
    const first = await invited(dut, bob);
    await bob.sendResponse(reply(302).header('Contact', `<${hopAt(carol, 'desk')};floor=3>`)).waitRequest('ACK');
    const second = (await ifAny(carol, 'INVITE', RETRY_TIME)) ?? dut.skip(NOT_REDIRECTED);
    expect(second.uri, 'the Request-URI after the 302').toMatch(/^sips?:desk@.*;floor=3(?:;|$)/i);
    expect(second.via?.branch, 'the branch after the 302').not.toBe(first.via?.branch);
  },
);

spec(
  {
    id: 'SIP-UAC-018',
    title: 'a redirect to a URI that was tried already is not followed',
    rule: 'RFC 3261 §8.1.3.4',
    ...CALLS,
  },
  async ({ endpoints, dut }) => {
    const [bob, carol] = await endpoints.sip('bob', 'carol');
    const first = await invited(dut, bob);
    await bob.sendResponse(reply(302).header('Contact', `<${carol.contact}>`)).waitRequest('ACK');
    if (!(await ifAny(carol, 'INVITE', RETRY_TIME))) dut.skip(NOT_REDIRECTED);
    await carol.sendResponse(reply(302).header('Contact', `<${first.uri}>`)).waitRequest('ACK');
    await bob.waitNothing('INVITE', patience(dut));
  },
);
