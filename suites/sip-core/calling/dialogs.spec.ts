import { bye, expect, spec, type SipMessage } from 'offhook';
import { FINAL } from 'offhook/procedures';
import { hopAt } from '../proxy/relaying.ts';
import {
  accepted,
  answered,
  CALLS,
  changed,
  drawn,
  HANGS_UP,
  HOLDS,
  ifAny,
  invited,
  patience,
  settled,
  unread,
} from './caller.ts';

/** The user part of each Route, with what follows it up to the end of the URI. */
function routesOf(message: SipMessage): string[] {
  return message.headers('Route').map((route) => /<sips?:([^>]*)>/i.exec(route)?.[1] ?? route);
}

spec(
  {
    id: 'SIP-UAC-022',
    title: 'requests in a call follow the Record-Route of the 2xx in reverse, with all its parameters',
    rule: 'RFC 3261 §12.1.2; RFC 3261 §12.2.1.1',
    ...CALLS,
  },
  async ({ endpoints, dut }) => {
    const [bob, carol] = await endpoints.sip('bob', 'carol');
    // Bob stands for the nearest proxy, so what goes straight to the target or to the far proxy reaches Carol.
    const proxies = `<${hopAt(carol, 'far')};lr;hop=2>, <${hopAt(bob, 'near')};lr;hop=1>`;
    await invited(dut, bob);
    await bob.sendResponse(
      accepted()
        .header('Record-Route', proxies)
        .header('Contact', `<${hopAt(carol, 'desk')}>`),
    );
    const { message: ack } = await bob.waitRequest('ACK');
    expect(routesOf(ack).join(' '), 'the Route of the ACK').toMatch(/^near@\S*;hop=1\S* far@\S*;hop=2\S*$/i);
    expect(ack.uri, 'the Request-URI of the ACK').toMatch(/^sips?:desk@/i);
  },
);

spec(
  {
    id: 'SIP-UAC-023',
    title: 'behind a strict router, its URI is the Request-URI and the target is the last Route',
    rule: 'RFC 3261 §12.2.1.1',
    ...CALLS,
  },
  async ({ endpoints, dut }) => {
    const [bob] = await endpoints.sip('bob');
    await invited(dut, bob);
    const answer = accepted().header('Contact', `<${hopAt(bob, 'desk')}>`);
    await bob.sendResponse(answer.header('Record-Route', `<${hopAt(bob, 'strict')}>`));
    const { message: ack } = await bob.waitRequest('ACK');
    expect(ack.uri, 'the Request-URI of the ACK').toMatch(/^sips?:strict@/i);
    expect(routesOf(ack).join(' '), 'the Route of the ACK').toMatch(/^desk@\S*$/);
  },
);

spec(
  {
    id: 'SIP-UAC-024',
    title: "the caller's BYE has the Call-ID, the tags and the URIs of the dialog",
    rule: 'RFC 3261 §12.2.1.1; RFC 3261 §15.1.1',
    ...HANGS_UP,
  },
  async ({ endpoints, dut }) => {
    const [bob] = await endpoints.sip('bob');
    const { id, invite, localTag } = await answered(dut, bob);
    const { callId, from, to } = await drawn(dut, 'hangUp', id, bob.waitRequest('BYE', { stray: true }));
    await bob.sendResponse(200);
    expect(callId, 'the Call-ID of the BYE').toBe(id);
    expect([from?.uri, from?.tag], 'the From of the BYE').toEqual([invite.from?.uri, invite.from?.tag]);
    expect([to?.uri, to?.tag], 'the To of the BYE').toEqual([invite.to?.uri, localTag]);
  },
);

spec(
  {
    id: 'SIP-UAC-025',
    title: 'CSeq rises by one with each request in a call',
    rule: 'RFC 3261 §12.2.1.1',
    ...HANGS_UP,
  },
  async ({ endpoints, dut }) => {
    const [bob] = await endpoints.sip('bob');
    const { id, invite } = await answered(dut, bob);
    const last = await drawn(dut, 'hangUp', id, bob.waitRequest('BYE'));
    const between = await unread(bob, id);
    await bob.sendResponse(200, { to: last });
    const numbers = [invite, ...between, last].map(({ cseq }) => cseq?.number ?? 0);
    expect(numbers, 'the CSeq numbers from INVITE to BYE').toEqual(
      numbers.map((_, index) => (numbers[0] ?? 0) + index),
    );
  },
);

spec(
  {
    id: 'SIP-UAC-026',
    title: "the callee's BYE is accepted, whatever CSeq the callee starts with",
    rule: 'RFC 3261 §15.1.2; RFC 3261 §12.1.2; RFC 3665 §3.1',
    ...CALLS,
  },
  async ({ endpoints, dut }) => {
    const [bob] = await endpoints.sip('bob');
    await answered(dut, bob);
    // Each direction counts for itself, so this is in order though it is not above the INVITE's.
    await bob.sendRequest(bye().header('CSeq', '1 BYE'), { authenticate: true });
    const { message } = await bob.waitResponse(FINAL);
    expect(message, 'the response to the BYE').toHaveStatus('2xx');
  },
);

spec(
  {
    id: 'SIP-UAC-027',
    title: 'the Contact in the 2xx to a re-INVITE is the target of later requests',
    rule: 'RFC 3261 §12.2.1.2',
    roles: ['ua'],
    triggers: ['call', 'hold', 'hangUp'],
  },
  async ({ endpoints, dut }) => {
    const [bob] = await endpoints.sip('bob');
    const { id } = await settled(dut, bob);
    const { method } = await changed(dut, bob, 'hold', id);
    await bob.sendResponse(accepted().header('Contact', `<${hopAt(bob, 'moved')}>`));
    if (method === 'INVITE') await bob.waitRequest('ACK');
    const { uri } = await drawn(dut, 'hangUp', id, bob.waitRequest('BYE'));
    await bob.sendResponse(200);
    expect(uri, 'the Request-URI of the BYE').toMatch(/^sips?:moved@/i);
  },
);

spec(
  {
    id: 'SIP-UAC-028',
    title: 'a 481 to a request in a call ends the call',
    rule: 'RFC 3261 §12.2.1.2',
    level: 'SHOULD',
    ...HOLDS,
  },
  async ({ endpoints, dut }) => {
    const [bob] = await endpoints.sip('bob');
    await changed(dut, bob, 'hold', (await settled(dut, bob)).id);
    await bob.sendResponse(481);
    // A device that sends no BYE may have dropped the call all the same.
    if (await ifAny(bob, 'BYE', patience(dut))) await bob.sendResponse(200);
    else
      expect((await bob.endCall({ expect: FINAL })).message, 'the response to a BYE after the 481').toHaveStatus(481);
  },
);
