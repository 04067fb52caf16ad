import { isIP } from 'node:net';
import { expect, options, spec, type Dut, type SipEndpoint, type SipMessage } from 'offhook';
import { FINAL } from 'offhook/procedures';

const roles = ['proxy'] as const;
const probe = options().param('Via', 'rport', '');

/** The response to a request that asks for rport. RFC 3581 binds only a device that takes it up. */
async function requireRport(dut: Dut, party: SipEndpoint): Promise<SipMessage> {
  const { message } = await party.sendRequest(probe).waitResponse(FINAL);
  if (!message.via?.params.get('rport')) dut.skip('The device leaves rport empty, so it does not support RFC 3581.');
  return message;
}

spec(
  {
    id: 'SIP-PROXY-040',
    title: 'a Via whose rport is filled in gets received too',
    rule: 'RFC 3581 §4; RFC 3261 §18.2.1',
    roles,
  },
  async ({ endpoints, dut }) => {
    const [alice] = await endpoints.sip({ name: 'alice', register: false });
    const { via } = await requireRport(dut, alice);
    expect(via?.params.get('rport'), 'rport in the Via').toMatch(/^\d+$/);
    expect(isIP(via?.params.get('received') ?? ''), 'the IP version of received in the Via').not.toBe(0);
  },
);

spec(
  {
    id: 'SIP-PROXY-041',
    title: 'with rport, the response goes to the port that the request came from',
    rule: 'RFC 3581 §4',
    roles,
  },
  async ({ endpoints, dut }) => {
    if (dut.transport !== 'udp') dut.skip('On a connection, a response has only one way back.');
    const [alice, other] = await endpoints.sip(
      { name: 'alice', register: false },
      { name: 'other', sameAccountAs: 'alice', register: false },
    );
    const { via } = await requireRport(dut, alice);
    const misleading = probe.tamper((text) => text.replace(/:\d+(?=;branch)/, `:${other.variable('VOIP_LocalPort')}`));
    const { message } = await alice.sendRequest(misleading).waitResponse(FINAL);
    expect(message.via?.params.get('rport'), 'rport in the Via').toBe(via?.params.get('rport'));
  },
);
