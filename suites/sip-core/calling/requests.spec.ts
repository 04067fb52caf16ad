import { expect, spec, type Dut, type SipEndpoint, type SipMessage } from 'offhook';
import { accepted, CALLS, invited } from './caller.ts';

/** The INVITEs of two calls, one after the other. */
async function twoInvites(dut: Dut, bob: SipEndpoint, carol: SipEndpoint): Promise<[SipMessage, SipMessage]> {
  const first = await invited(dut, bob);
  await bob.rejectCall();
  return [first, await invited(dut, carol)];
}

spec(
  {
    id: 'SIP-UAC-001',
    title: 'an INVITE has the six mandatory headers, and no To tag',
    rule: 'RFC 3261 §8.1.1',
    ...CALLS,
  },
  async ({ endpoints, dut }) => {
    const [bob] = await endpoints.sip('bob');
    const invite = await invited(dut, bob, { lenient: true, stray: true });
    for (const name of ['To', 'From', 'CSeq', 'Call-ID', 'Max-Forwards', 'Via']) expect(invite).toHaveHeader(name);
    expect(invite.cseq?.method, 'the method in CSeq').toBe('INVITE');
    expect(invite.to?.tag, 'the To tag of a new call').toBeUndefined();
  },
);

spec(
  { id: 'SIP-UAC-002', title: 'each call has a From tag of its own', rule: 'RFC 3261 §8.1.1.3', ...CALLS },
  async ({ endpoints, dut }) => {
    const [first, second] = await twoInvites(dut, ...(await endpoints.sip('bob', 'carol')));
    for (const { from } of [first, second]) expect(from?.tag, 'the From tag').toBeTruthy();
    expect(second.from?.tag, 'the From tag of the second call').not.toBe(first.from?.tag);
  },
);

spec(
  { id: 'SIP-UAC-003', title: 'each call has a Call-ID of its own', rule: 'RFC 3261 §8.1.1.4', ...CALLS },
  async ({ endpoints, dut }) => {
    const [first, second] = await twoInvites(dut, ...(await endpoints.sip('bob', 'carol')));
    expect(second.callId, 'the Call-ID of the second call').not.toBe(first.callId);
  },
);

spec(
  {
    id: 'SIP-UAC-004',
    title: 'the INVITE and the ACK for its 2xx each have a branch of their own that begins with the magic cookie',
    rule: 'RFC 3261 §8.1.1.7',
    ...CALLS,
  },
  async ({ endpoints, dut }) => {
    const [bob] = await endpoints.sip('bob');
    const invite = await invited(dut, bob);
    expect(invite.via?.branch ?? '', 'the branch of the INVITE').toMatch(/^z9hG4bK./);
    const { message: ack } = await bob.sendResponse(accepted()).waitRequest('ACK');
    expect(ack.via?.branch ?? '', 'the branch of the ACK').toMatch(/^z9hG4bK./);
    expect(ack.via?.branch, 'the branch of the ACK').not.toBe(invite.via?.branch);
  },
);

spec(
  { id: 'SIP-UAC-005', title: 'Max-Forwards starts at 70', rule: 'RFC 3261 §8.1.1.6', level: 'SHOULD', ...CALLS },
  async ({ endpoints, dut }) => {
    const [bob] = await endpoints.sip('bob');
    const invite = await invited(dut, bob);
    expect(Number(invite.header('Max-Forwards')), 'Max-Forwards').toBe(70);
  },
);

spec(
  {
    id: 'SIP-UAC-006',
    title: 'an INVITE has exactly one Contact, which is a SIP or SIPS URI',
    rule: 'RFC 3261 §8.1.1.8',
    ...CALLS,
  },
  async ({ endpoints, dut }) => {
    const [bob] = await endpoints.sip('bob');
    const { contacts } = await invited(dut, bob, { lenient: true });
    expect(contacts.length, 'the number of Contact values').toBe(1);
    expect(contacts[0]?.uri, 'the Contact').toMatch(/^sips?:/i);
  },
);

spec(
  {
    id: 'SIP-UAC-007',
    title: 'an INVITE lists the methods that the caller takes, among them those of a basic call',
    rule: 'RFC 3261 §13.2.1; RFC 3261 §20.5',
    level: 'SHOULD',
    ...CALLS,
  },
  async ({ endpoints, dut }) => {
    const [bob] = await endpoints.sip('bob');
    const invite = await invited(dut, bob);
    for (const method of ['INVITE', 'ACK', 'CANCEL', 'BYE']) expect(invite).toHaveHeader('Allow', method);
  },
);
