import { randomUUID } from 'node:crypto';
import { expect, register, spec } from 'offhook';
import { FINAL, REFUSAL } from 'offhook/procedures';
import {
  expectBinding,
  expectNoBinding,
  registerOutOfOrder,
  roles,
  sendNumbered,
  unregistered,
} from './registering.ts';

spec(
  {
    id: 'SIP-REG-028',
    title: 'a REGISTER with the same Call-ID and a lower CSeq fails, and changes nothing',
    rule: 'RFC 3261 §10.3',
    roles,
  },
  async ({ endpoints }) => {
    const [alice] = await endpoints.sip(unregistered);

    const { answer, listing } = await registerOutOfOrder(alice, register().header('Expires', 0));
    expect(listing).toHaveContact(alice);
    expect(answer, 'the answer to the late REGISTER').toHaveStatus(REFUSAL);
  },
);

spec(
  {
    id: 'SIP-REG-029',
    title: 'the Contact * with the same Call-ID and a lower CSeq removes nothing',
    rule: 'RFC 3261 §10.3',
    roles,
  },
  async ({ endpoints }) => {
    const [alice] = await endpoints.sip(unregistered);

    const { listing } = await registerOutOfOrder(alice, register().header('Contact', '*').header('Expires', 0));
    expect(listing).toHaveContact(alice);
  },
);

spec(
  {
    id: 'SIP-REG-030',
    title: 'a REGISTER with a new Call-ID counts, however low its CSeq',
    rule: 'RFC 3261 §10.3',
    roles,
  },
  async ({ endpoints }) => {
    const [alice] = await endpoints.sip(unregistered);

    await sendNumbered(alice, register(), randomUUID(), 200).waitResponse(200);
    await expectBinding(alice);
    // As a phone does after a restart.
    await sendNumbered(alice, register().header('Expires', 0), randomUUID(), 1).waitResponse(200);
    await expectNoBinding(alice);
  },
);

spec(
  {
    id: 'SIP-REG-031',
    title: 'a repeated REGISTER gets the same response again',
    rule: 'RFC 3261 §17.2.2; RFC 3261 §8.2.7',
    roles,
  },
  async ({ endpoints, dut }) => {
    if (dut.transport !== 'udp') dut.skip('Only UDP repeats requests.');
    const [alice] = await endpoints.sip(unregistered);

    const { message: first } = await alice.sendRequest(register(), { authenticate: true }).waitResponse(200);
    const { message: second } = await alice.retransmitLastMessage().waitResponse(FINAL);
    expect([second.status, second.to?.tag], 'the status and To tag of the second response').toEqual([
      200,
      first.to?.tag,
    ]);
  },
);
