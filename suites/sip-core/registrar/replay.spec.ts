import { expect, register, spec } from 'offhook';
import { FINAL, REFUSAL } from 'offhook/procedures';
import { overhearCredentials } from './digest.ts';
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

    // The RFCs advise this defence and do not require it. Without it, whoever sees one REGISTER can take the calls.
    const { name, value } = await overhearCredentials(alice, dut);
    const replay = register().header(name, value);
    const { message } = await mallory.sendRequest(replay).waitResponse(FINAL);
    expect(message, 'the answer to a nonce count that was used before').toHaveStatus(REFUSAL);
  },
);
