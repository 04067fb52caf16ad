import { ack, cancel, customRequest, expect, invite, response, spec } from 'offhook';
import { connect, FINAL } from 'offhook/procedures';
import { roles } from './registering.ts';

const numbers = ['redirectPrefix'] as const;
/** A B2BUA redirects as a UAS, which must refuse what it does not know (RFC 3261 §8.2.1, §8.2.2.3). */
const redirectServer = ['proxy'] as const;

spec(
  {
    id: 'SIP-REDIR-001',
    title: 'a request is not redirected to its own Request-URI',
    rule: 'RFC 3261 §8.3',
    roles,
    numbers,
  },
  async ({ endpoints, dut }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    const number = dut.number('redirectPrefix') + bob.user;

    const { call, message } = await alice.makeCall(number, { expect: '3xx' });
    expect(message).toHaveHeader('Contact');
    expect(message).not.toHaveContact(call.invite.uri);
  },
);

spec(
  {
    id: 'SIP-REDIR-002',
    title: 'a redirect server ignores an extension that it does not know, even a required one',
    rule: 'RFC 3261 §8.3',
    roles: redirectServer,
    numbers,
  },
  async ({ endpoints, dut }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    const number = dut.number('redirectPrefix') + bob.user;

    await alice.makeCall(number, { expect: '3xx' });
    const { message } = await alice.makeCall(number, { headers: { Require: 'no-such-extension' }, expect: FINAL });
    expect(message, 'the answer to an INVITE with an unknown Require').toHaveStatus('3xx');
  },
);

spec(
  {
    id: 'SIP-REDIR-003',
    title: 'a redirect server redirects a method that it does not know',
    rule: 'RFC 3261 §8.3',
    roles: redirectServer,
    numbers,
  },
  async ({ endpoints, dut }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    const number = dut.number('redirectPrefix') + bob.user;

    await alice.makeCall(number, { expect: '3xx' });
    const { message } = await alice
      .sendRequest(customRequest('UNHEARD', number), { authenticate: true })
      .waitResponse(FINAL);
    expect(message, 'the answer to an unknown method').toHaveStatus('3xx');
  },
);

spec(
  {
    id: 'SIP-REDIR-004',
    title: 'a redirect server sends no request of its own',
    rule: 'RFC 3261 §8.3',
    level: 'SHOULD',
    roles,
    numbers,
  },
  async ({ endpoints, dut }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    const number = dut.number('redirectPrefix') + bob.user;

    await alice.makeCall(number, { expect: '3xx' });
    const { output } = await bob
      .waitCall({ timeout: 2 * dut.timers.t1, resolve: { Timeout: 'SUCCESS' } })
      .allow('Timeout');
    expect(output, 'the wait for an INVITE at the callee').toBe('Timeout');
    await connect(alice, bob);
  },
);

spec(
  {
    id: 'SIP-REDIR-005',
    title: 'a redirect server answers a CANCEL with 200 while the INVITE is not yet acknowledged',
    rule: 'RFC 3261 §8.3; RFC 3261 §9.2',
    level: 'SHOULD',
    roles,
    numbers,
  },
  async ({ endpoints, dut }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    const number = dut.number('redirectPrefix') + bob.user;

    await alice.sendRequest(invite(number).sdp(), { authenticate: true, autoAck: false }).waitResponse('3xx');
    const { message } = await alice
      .sendRequest(cancel())
      .waitResponse(response(FINAL).to('CANCEL'), { timeout: 8 * dut.timers.t1, resolve: { Timeout: 'SUCCESS' } })
      .allow('Timeout');
    await alice.sendRequest(ack());
    expect(message?.status ?? 'no response', 'the answer to the CANCEL').toBe(200);
  },
);
