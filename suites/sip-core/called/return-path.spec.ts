import { isIP } from 'node:net';
import { expect, options, raw, spec, type Dut, type SipEndpoint, type SipMessage } from 'offhook';
import { FINAL } from 'offhook/procedures';
import { finalResponse, LATENESS, NO_NEWS } from './by-hand.ts';
import { ANSWERS, onlyOver, PHONE } from './needs.ts';

/** Sends the device an OPTIONS from `source` whose Via is that of `named`, as a NAT would. */
async function sendFrom(source: SipEndpoint, named: SipEndpoint, dut: Dut, rport: '' | null): Promise<void> {
  const request = options(dut.number('answer')).param('Via', 'rport', rport);
  const [{ message }] = await Promise.all([
    source.waitRequest('OPTIONS'),
    named.sendRequest(request, { destination: source }),
  ]);
  await source.sendRequest(raw(message));
}

/** The response to a request that asks for rport. A device need not have RFC 3581. */
async function withRport(party: SipEndpoint, dut: Dut): Promise<SipMessage> {
  const message = await finalResponse(party, options(dut.number('answer')).param('Via', 'rport', ''));
  return message.via?.params.get('rport') ? message : dut.skip('The device does not fill in rport.');
}

spec(
  {
    id: 'SIP-UA-063',
    title: 'a Via that has a host name gets the source address in received, and the response goes there',
    rule: 'RFC 3261 §18.2.1; RFC 3261 §18.2.2',
    ...ANSWERS,
  },
  async ({ endpoints, dut }) => {
    // RFC 7118 §5.3 lets a WebSocket server leave it out.
    onlyOver(dut, 'udp', 'tcp', 'tls');
    const [alice] = await endpoints.sip('alice');
    const named = options(dut.number('answer')).tamper((text) =>
      text.replace(/^(Via: \S+ )\S+(:\d+;branch)/m, '$1caller.invalid$2'),
    );
    const { via } = await finalResponse(alice, named);
    const received = via?.params.get('received')?.replaceAll(/[[\]]/g, '') ?? '';
    expect(isIP(received) > 0, `whether received, which is "${received}", is an IP address`).toBe(true);
  },
);

spec(
  {
    id: 'SIP-UA-064',
    title: 'a device that fills in rport adds received too, even if the Via had the right address',
    rule: 'RFC 3581 §4',
    ...ANSWERS,
  },
  async ({ endpoints, dut }) => {
    const [alice] = await endpoints.sip('alice');
    const { via } = await withRport(alice, dut);
    expect(via?.params.get('received'), 'the received parameter').toBeTruthy();
  },
);

spec(
  {
    id: 'SIP-UA-065',
    title: 'with rport, the response goes to the port that the request came from',
    rule: 'RFC 3581 §4',
    ...ANSWERS,
  },
  async ({ endpoints, dut }) => {
    onlyOver(dut, 'udp');
    const [alice, nat] = await endpoints.sip('alice', 'nat');
    await withRport(alice, dut);
    await sendFrom(nat, alice, dut, '');
    const { message } = await nat.waitResponse(FINAL);
    expect(message.via?.params.get('rport'), 'the rport parameter').toMatch(/^\d+$/);
  },
);

spec(
  {
    id: 'SIP-UA-066',
    title: 'without rport, the response goes to the port in the Via',
    rule: 'RFC 3261 §18.2.2',
    ...PHONE,
  },
  async ({ endpoints, dut }) => {
    onlyOver(dut, 'udp');
    const [alice, sender] = await endpoints.sip('alice', 'sender');
    const { via } = await finalResponse(alice, options(dut.number('answer')));
    if (via?.params.get('rport') && Number(via.params.get('rport')) !== via.port)
      dut.skip('A NAT lies before the device.');
    await sendFrom(sender, alice, dut, null);
    const answered = async (party: SipEndpoint, timeout: number): Promise<boolean> =>
      (await party.waitResponse(FINAL, { timeout, ...NO_NEWS }).allow('Timeout')).output === 'OK';
    if (await answered(alice, dut.timers.t2 + LATENESS)) return;
    expect(await answered(sender, 0), 'whether the response went to the port in the Via, or at least back').toBe(true);
    dut.warn('it answers to the source port unasked, which only a setting for NATs excuses (RFC 3261 §18.2.2)');
  },
);
