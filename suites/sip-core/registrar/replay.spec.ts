import { randomBytes } from 'node:crypto';
import { expect, register, reply, spec } from 'offhook';
import { FINAL, REFUSAL } from 'offhook/procedures';
import { challengeTo, overhearCredentials } from './digest.ts';
import { impostor, roles, unregistered } from './registering.ts';

const features = ['auth'] as const;

spec(
  {
    id: 'SIP-AUTH-018',
    title: 'credentials that were overheard do not register another Contact',
    rule: 'RFC 2617 §3.2.2; RFC 2617 §4.5; RFC 7616 §5.5',
    level: 'SHOULD',
    roles,
    features,
  },
  async ({ endpoints, dut }) => {
    const [alice, mallory] = await endpoints.sip(unregistered, impostor);

    const { name, value } = await overhearCredentials(alice, dut);
    const replay = register().header(name, value);
    const { message } = await mallory.sendRequest(replay).waitResponse(FINAL);
    expect(message, 'the answer to a nonce count that was used before').toHaveStatus(REFUSAL);
  },
);

spec(
  {
    id: 'SIP-AUTH-019',
    title: 'overheard credentials are refused with a higher nonce count written in',
    rule: 'RFC 2617 §3.2.2.1',
    roles,
    features,
  },
  async ({ endpoints, dut }) => {
    const [alice, mallory] = await endpoints.sip(unregistered, impostor);

    const { name, value } = await overhearCredentials(alice, dut);
    const replay = register().header(name, value.replace(/\bnc=\w+/, 'nc=00000009'));
    const { message } = await mallory.sendRequest(replay).waitResponse(FINAL);
    expect(message, 'the answer to a nonce count that the digest does not cover').toHaveStatus(REFUSAL);
  },
);

spec(
  {
    id: 'SIP-AUTH-020',
    title: 'the right password with a nonce that the device never gave is refused',
    rule: 'RFC 2617 §4.5; RFC 2617 §3.2.1',
    level: 'SHOULD',
    roles,
    features,
  },
  async ({ endpoints, dut }) => {
    const [alice] = await endpoints.sip(unregistered);

    const { status, name, values, nonce } = await challengeTo(alice);
    const invented = (values[0] ?? '').replace(nonce, randomBytes(nonce.length).toString('hex').slice(0, nonce.length));
    // alice challenges herself, and so has the invented nonce to sign with.
    await alice.sendRequest(register(), { destination: alice, transport: 'udp' });
    const { output } = await alice
      .waitRequest('REGISTER', { timeout: '4s', resolve: { Timeout: 'SUCCESS' } })
      .allow('Timeout');
    if (output === 'Timeout') dut.skip('The party cannot reach its own Contact.');
    await alice.sendResponse(reply(status).header(name, invented)).waitResponse(status);
    const { message } = await alice.sendRequest(register().authorize()).waitResponse(FINAL);
    expect(message, 'the answer to an invented nonce').toHaveStatus(REFUSAL);
    await alice.register();
  },
);
