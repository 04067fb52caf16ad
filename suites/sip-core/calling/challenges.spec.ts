import { expect, reply, request, spec, type Dut, type SipEndpoint, type SipMessage } from 'offhook';
import { accepted, CALLS, ifAny, invited, patience, RETRY_TIME } from './caller.ts';

// The profile does not hold the device's own password, so the digest itself is not checked.
const NONCE = '5f1c09a7d3e2';
const OPAQUE = '77b0e4';

function digestFor(dut: Dut): string {
  return `Digest realm="${dut.domain}", nonce="${NONCE}", opaque="${OPAQUE}", qop="auth"`;
}

/** The parameters of a credentials header, without their quotes. */
function credentialsIn(message: SipMessage, header: string): Record<string, string> {
  const pairs = (message.header(header) ?? '').matchAll(/([\w-]+)\s*=\s*(?:"([^"]*)"|([^\s,]+))/g);
  return Object.fromEntries(
    [...pairs].map(([, name = '', quoted, bare]) => [name.toLowerCase(), quoted ?? bare ?? '']),
  );
}

/** Challenges a call from the device, and gives the INVITE before and after. A device may lack a password. */
async function challenged(dut: Dut, bob: SipEndpoint, status: 401 | 407): Promise<[SipMessage, SipMessage]> {
  const first = await invited(dut, bob);
  const header = status === 401 ? 'WWW-Authenticate' : 'Proxy-Authenticate';
  await bob.sendResponse(reply(status).header(header, digestFor(dut))).waitRequest('ACK');
  const retry = await ifAny(bob, 'INVITE', RETRY_TIME);
  if (retry) return [first, retry];
  return dut.skip(`The device does not answer a challenge. Give it a password for the realm ${dut.domain}.`);
}

spec(
  {
    id: 'SIP-UAC-029',
    title: "after a 401 the INVITE comes again with a higher CSeq, and the challenge's realm, nonce, opaque and qop",
    rule: 'RFC 3261 §22.2; RFC 3261 §22.4',
    ...CALLS,
  },
  async ({ endpoints, dut }) => {
    const [bob] = await endpoints.sip('bob');
    const [first, retry] = await challenged(dut, bob, 401);
    expect(retry.cseq?.number, 'the CSeq after the 401').toBeGreaterThan(first.cseq?.number ?? 0);
    const { realm, nonce, opaque, qop } = credentialsIn(retry, 'Authorization');
    expect([realm, nonce], 'the realm and nonce in Authorization').toEqual([dut.domain, NONCE]);
    expect([opaque, qop], 'the opaque and qop in Authorization').toEqual([OPAQUE, 'auth']);
  },
);

spec(
  {
    id: 'SIP-UAC-030',
    title: 'after a 407 the credentials come in Proxy-Authorization',
    rule: 'RFC 3261 §22.3',
    ...CALLS,
  },
  async ({ endpoints, dut }) => {
    const [bob] = await endpoints.sip('bob');
    const [, retry] = await challenged(dut, bob, 407);
    const { realm, nonce } = credentialsIn(retry, 'Proxy-Authorization');
    expect([realm, nonce], 'the realm and nonce in Proxy-Authorization').toEqual([dut.domain, NONCE]);
  },
);

spec(
  {
    id: 'SIP-UAC-031',
    title: "the ACK for a 2xx names the user, realm and nonce of the INVITE's credentials",
    rule: 'RFC 3261 §13.2.2.4; RFC 3261 §22.1',
    ...CALLS,
  },
  async ({ endpoints, dut }) => {
    const [bob] = await endpoints.sip('bob');
    const [, retry] = await challenged(dut, bob, 407);
    expect(retry).toHaveHeader('Proxy-Authorization');
    const { message: ack } = await bob.sendResponse(accepted()).waitRequest('ACK');
    expect(ack, 'the ACK').toHaveHeader('Proxy-Authorization');
    const [given, repeated] = [retry, ack].map((message) => credentialsIn(message, 'Proxy-Authorization'));
    for (const name of ['username', 'realm', 'nonce'])
      expect(repeated?.[name], `"${name}" in the credentials of the ACK`).toBe(given?.[name]);
    // Only §22.1 says that the same credentials are the same header value, and it has no MUST for that.
    if (repeated?.response !== given?.response)
      dut.warn("the ACK has a digest of its own, not a copy of the INVITE's (RFC 3261 §22.1)");
  },
);

spec(
  {
    id: 'SIP-UAC-032',
    title: 'credentials that have just been rejected are not tried again',
    rule: 'RFC 3261 §22.1',
    ...CALLS,
  },
  async ({ endpoints, dut }) => {
    const [bob] = await endpoints.sip('bob');
    const [, retry] = await challenged(dut, bob, 401);
    expect(retry).toHaveHeader('Authorization');
    const { username = '' } = credentialsIn(retry, 'Authorization');
    await bob.sendResponse(reply(401).header('WWW-Authenticate', digestFor(dut))).waitRequest('ACK');
    const sameUser = request('INVITE').header('Authorization', (value) => value.includes(`"${username}"`));
    await bob.waitNothing(sameUser, patience(dut));
  },
);
