import { expect, spec } from 'offhook';
import { accepted, drawn, HANGS_UP, ifAny, invited, patience, RETRY_TIME } from './caller.ts';

spec(
  {
    id: 'SIP-UAC-019',
    title: "a CANCEL repeats the INVITE's Request-URI, Via, Call-ID, tags and CSeq number, and requires nothing",
    rule: 'RFC 3261 §9.1; RFC 3665 §3.8',
    ...HANGS_UP,
  },
  async ({ endpoints, dut }) => {
    const [bob] = await endpoints.sip('bob');
    const invite = await invited(dut, bob);
    // A 100 makes no early dialog, which the device could end with a BYE instead.
    await bob.sendResponse(100);
    const cancel = await drawn(dut, 'hangUp', invite.callId, bob.waitRequest('CANCEL', { stray: true }));
    expect(cancel.uri, 'the Request-URI of the CANCEL').toBe(invite.uri);
    expect(cancel.headers('Via').length, 'the number of Via values in the CANCEL').toBe(1);
    expect(cancel.via?.branch, 'the branch of the CANCEL').toBe(invite.via?.branch);
    expect(cancel.callId, 'the Call-ID of the CANCEL').toBe(invite.callId);
    expect([cancel.from?.uri, cancel.from?.tag], 'the From of the CANCEL').toEqual([
      invite.from?.uri,
      invite.from?.tag,
    ]);
    expect([cancel.to?.uri, cancel.to?.tag], 'the To of the CANCEL').toEqual([invite.to?.uri, undefined]);
    expect(cancel.cseq?.number, 'the CSeq of the CANCEL').toBe(invite.cseq?.number);
    for (const name of ['Require', 'Proxy-Require']) expect(cancel).not.toHaveHeader(name);
    await bob.sendResponse(200).sendResponse(487, { to: invite }).waitRequest('ACK');
  },
);

spec(
  {
    id: 'SIP-UAC-020',
    title: 'a caller that gives up sends its CANCEL only after a provisional response',
    rule: 'RFC 3261 §9.1',
    ...HANGS_UP,
  },
  async ({ endpoints, dut }) => {
    const [bob] = await endpoints.sip('bob');
    const invite = await invited(dut, bob, { trying: false });
    await dut.trigger('hangUp', { callId: invite.callId ?? '' });
    await bob.waitNothing('CANCEL', patience(dut)).sendResponse(100);
    if (!(await ifAny(bob, 'CANCEL', RETRY_TIME))) dut.skip('The device abandons such a call, and sends no CANCEL.');
    await bob.sendResponse(200).sendResponse(487, { to: invite }).waitRequest('ACK');
  },
);

spec(
  {
    id: 'SIP-UAC-021',
    title: 'a 200 that crosses the CANCEL is acknowledged',
    rule: 'RFC 3261 §13.2.2.4; RFC 3261 §15',
    ...HANGS_UP,
  },
  async ({ endpoints, dut }) => {
    const [bob] = await endpoints.sip('bob');
    const invite = await invited(dut, bob);
    await bob.sendResponse(100);
    const cancel = await drawn(dut, 'hangUp', invite.callId, bob.waitRequest('CANCEL'));
    await bob.sendResponse(accepted(), { to: invite }).sendResponse(200, { to: cancel }).waitRequest('ACK');
    // The caller may hang up now, or keep the call.
    if (await ifAny(bob, 'BYE', patience(dut))) await bob.sendResponse(200);
  },
);
