import { expect, register, spec } from 'offhook';
import { roles, unregistered } from './registering.ts';

spec(
  {
    id: 'SIP-REG-012',
    title: 'a response repeats the identity of its request and adds a To tag',
    rule: 'RFC 3261 §8.2.6.2',
    roles,
  },
  async ({ endpoints }) => {
    const [alice] = await endpoints.sip('alice');
    const { message: sent } = await alice.sendRequest(register());
    const { message } = await alice.waitResponse([200, 401, 407]);
    expect(message.to?.tag, 'the To tag').toBeDefined();
    expect(message.callId, 'Call-ID').toBe(sent.callId);
    expect(message.cseq, 'CSeq').toEqual(sent.cseq);
    expect([message.from?.uri, message.from?.tag], 'From').toEqual([sent.from?.uri, sent.from?.tag]);
    expect(message.to?.uri, 'To').toBe(sent.to?.uri);
  },
);

spec(
  { id: 'SIP-REG-014', title: 'the 200 to a REGISTER tells the date', rule: 'RFC 3261 §10.3', level: 'SHOULD', roles },
  async ({ endpoints }) => {
    const [alice] = await endpoints.sip(unregistered);
    const { message } = await alice.register();
    expect(message).toHaveHeader('Date');
  },
);

spec(
  {
    id: 'SIP-REG-039',
    title: 'a REGISTER that requires an unknown extension is refused with 420',
    rule: 'RFC 3261 §10.3; RFC 3261 §8.2.2.3',
    roles,
  },
  async ({ endpoints }) => {
    const [alice] = await endpoints.sip(unregistered);

    const { message: refusal } = await alice.register({ headers: { Require: 'no-such-extension' }, expect: 420 });
    expect(refusal).toHaveHeader('Unsupported', 'no-such-extension');
    const { message } = await alice.fetchBindings();
    expect(message).not.toHaveContact(alice);
  },
);

spec(
  { id: 'SIP-REG-040', title: 'the response to a REGISTER has no Record-Route', rule: 'RFC 3261 §10.3', roles },
  async ({ endpoints }) => {
    const [alice] = await endpoints.sip(unregistered);

    const { message } = await alice.register({ headers: { 'Record-Route': `<${alice.contact};lr>` } });
    expect(message).not.toHaveHeader('Record-Route');
  },
);
