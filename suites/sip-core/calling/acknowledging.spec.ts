import { expect, reply, request, spec } from 'offhook';
import { hopAt } from '../proxy/relaying.ts';
import { requireUdp } from '../proxy/transactions.ts';
import { accepted, CALLS, ifAny, invited, patience } from './caller.ts';

spec(
  {
    id: 'SIP-UAC-008',
    title: "the ACK for a 2xx has the INVITE's CSeq number, and goes to the Contact of the 2xx",
    rule: 'RFC 3261 §13.2.2.4; RFC 3261 §12.1.2',
    ...CALLS,
  },
  async ({ endpoints, dut }) => {
    const [bob] = await endpoints.sip('bob');
    const target = hopAt(bob, 'desk');
    const { cseq } = await invited(dut, bob);
    await bob.sendResponse(accepted().header('Contact', `<${target}>`));
    const { message: ack } = await bob.waitRequest(request('ACK').header('CSeq', RegExp(`^0*${cseq?.number}\\s+ACK$`)));
    expect(ack.uri, 'the Request-URI of the ACK').toMatch(/^sips?:desk@/i);
  },
);

spec(
  {
    id: 'SIP-UAC-009',
    title: 'a 2xx that comes again is acknowledged again',
    rule: 'RFC 3261 §13.2.2.4',
    ...CALLS,
  },
  async ({ endpoints, dut }) => {
    const [bob] = await endpoints.sip('bob');
    await invited(dut, bob);
    const { message: ack } = await bob.sendResponse(accepted(), { retransmit: false }).waitRequest('ACK');
    await bob.retransmitLastMessage().waitRetransmission(ack);
  },
);

spec(
  {
    id: 'SIP-UAC-010',
    title: 'a second 2xx, from another branch of a fork, is acknowledged too',
    rule: 'RFC 3261 §13.2.2.4',
    ...CALLS,
  },
  async ({ endpoints, dut }) => {
    const [bob] = await endpoints.sip('bob');
    const invite = await invited(dut, bob);
    await bob.sendResponse(accepted()).waitRequest('ACK');
    const { message: second } = await bob.sendResponse(accepted(), { to: invite, dialog: 'new' });
    await bob.waitRequest(request('ACK').param('To', 'tag', second.to?.tag ?? ''));
    // Most phones now end one of the two, but they may keep both.
    if (await ifAny(bob, 'BYE', patience(dut))) await bob.sendResponse(200);
  },
);

spec(
  {
    id: 'SIP-UAC-011',
    title: "the ACK for a failure repeats the INVITE's Request-URI, Via and CSeq number, and the response's To tag",
    rule: 'RFC 3261 §17.1.1.3; RFC 3665 §3.9',
    ...CALLS,
  },
  async ({ endpoints, dut }) => {
    const [bob] = await endpoints.sip('bob');
    const invite = await invited(dut, bob);
    const { message: busy } = await bob.sendResponse(reply(486).header('Contact', `<${hopAt(bob, 'desk')}>`));
    const { message: ack } = await bob.waitRequest('ACK', { stray: true });
    expect(ack.uri, 'the Request-URI of the ACK').toBe(invite.uri);
    expect(ack.headers('Via').length, 'the number of Via values in the ACK').toBe(1);
    expect(ack.cseq?.number, 'the CSeq of the ACK').toBe(invite.cseq?.number);
    expect(ack.callId, 'the Call-ID of the ACK').toBe(invite.callId);
    expect(ack.from?.tag, 'the From tag of the ACK').toBe(invite.from?.tag);
    expect(ack.to?.tag, 'the To tag of the ACK').toBe(busy.to?.tag);
  },
);

spec(
  {
    id: 'SIP-UAC-012',
    title: 'a failure that comes again is acknowledged again',
    rule: 'RFC 3261 §17.1.1.2',
    ...CALLS,
  },
  async ({ endpoints, dut }) => {
    requireUdp(dut);
    const [bob] = await endpoints.sip('bob');
    await invited(dut, bob);
    const { message: ack } = await bob.sendResponse(486, { retransmit: false }).waitRequest('ACK');
    await bob.retransmitLastMessage().waitRetransmission(ack);
  },
);
