import { expect, reply, spec, type Dut, type SipEndpoint, type SipMessage } from 'offhook';
import { setTimeout } from 'node:timers/promises';
import { answered, CALLS, changed, drawn, HANGS_UP, HOLDS, invited, settled } from './caller.ts';

const G711: Readonly<Record<string, string>> = { 0: 'PCMU', 8: 'PCMA' };

function offerIn(dut: Dut, message: SipMessage | undefined): string {
  return message?.sdp ?? dut.skip('The device leaves the offer to the callee.');
}

/** The fields of the o= line: user, session id, version, and the address. */
function originOf(sdp: string | undefined): string[] {
  return (
    /^o=(.*)/m
      .exec(sdp ?? '')?.[1]
      ?.trim()
      .split(/\s+/) ?? []
  );
}

/** The direction of the first audio stream, which is the session's unless it has its own. */
function directionOf(sdp: string | undefined): string {
  const [session = '', ...streams] = (sdp ?? '').split(/^(?=m=)/m);
  const audio = streams.find((stream) => stream.startsWith('m=audio')) ?? '';
  return /^a=(sendrecv|sendonly|recvonly|inactive)\s*$/m.exec(audio + session)?.[1] ?? 'sendrecv';
}

/** Makes the device hold or resume a call, and gives its offer, which the party has accepted. */
async function newOffer(dut: Dut, bob: SipEndpoint, trigger: 'hold' | 'resume', callId: string): Promise<string> {
  const { method, sdp = '' } = await changed(dut, bob, trigger, callId);
  await bob.sendResponse(reply(200).sdp('answer'));
  if (method === 'INVITE') await bob.waitRequest('ACK');
  return sdp;
}

spec(
  {
    id: 'SIP-UAC-033',
    title: 'the first offer is valid SDP, with a session id and a version that cannot overflow',
    rule: 'RFC 3264 §5',
    ...CALLS,
  },
  async ({ endpoints, dut }) => {
    const [bob] = await endpoints.sip('bob');
    // The wait has judged the SDP's grammar.
    const [, id = '', version = ''] = originOf(offerIn(dut, await invited(dut, bob)));
    expect(`${id} ${version}`, 'the session id and version in o=').toMatch(/^\d+ \d+$/);
    expect(BigInt(id), 'the session id in o=').toBeLessThan(2n ** 63n);
    expect(BigInt(version), 'the version in o=').toBeLessThan(2n ** 62n - 1n);
  },
);

spec(
  {
    id: 'SIP-UAC-034',
    title: 'the caller sends audio to the address in the answer, in a codec that the answer lists',
    rule: 'RFC 3264 §7',
    ...CALLS,
  },
  async ({ endpoints, dut }) => {
    const [bob] = await endpoints.sip('bob');
    const streams = offerIn(dut, await invited(dut, bob)).match(/^m=[^\r\n]*/gm) ?? [];
    const plain = streams.findIndex((line) => /^m=audio \d+ RTP\/AVP /.test(line));
    const type = streams[plain]
      ?.split(' ')
      .slice(4)
      .findLast((format) => format in G711);
    if (type === undefined)
      return dut.skip('The device offers neither PCMU nor PCMA over plain RTP as a second choice.');
    const address = `IN IP${bob.contact.includes('[') ? 6 : 4} {{ $VOIP_MediaIP }}`;
    const media = streams.map((line, index) =>
      index === plain ? `m=audio {{ $VOIP_MediaBasePort }} RTP/AVP ${type}` : line.replace(/ \S+/, ' 0'),
    );
    const sdp = ['v=0', `o=- 1 1 ${address}`, 's=-', `c=${address}`, 't=0 0', ...media, ''].join('\r\n');
    await bob.sendResponse(reply(200).body('application/sdp', sdp, { variables: true })).waitRequest('ACK');
    await expect(bob).toHearCodec(G711[type] ?? '');
  },
);

spec(
  {
    id: 'SIP-UAC-035',
    title: 'hold is offered as sendonly or inactive, and resume offers to receive again',
    rule: 'RFC 3264 §8.4',
    roles: ['ua'],
    triggers: ['call', 'hold', 'resume'],
  },
  async ({ endpoints, dut }) => {
    const [bob] = await endpoints.sip('bob');
    const { id } = await settled(dut, bob);
    const held = await newOffer(dut, bob, 'hold', id);
    if (/^c=IN IP4 0\.0\.0\.0/m.test(held)) dut.warn('It holds with the address 0.0.0.0 (RFC 3264 §8.4).');
    else expect(directionOf(held), 'the direction on hold').toMatch(/^(?:sendonly|inactive)$/);
    expect(directionOf(await newOffer(dut, bob, 'resume', id)), 'the direction on resume').toBe('sendrecv');
  },
);

spec(
  {
    id: 'SIP-UAC-036',
    title: 'a changed offer keeps the o= line and every stream, and raises the version by one',
    rule: 'RFC 3264 §8',
    ...HOLDS,
  },
  async ({ endpoints, dut }) => {
    const [bob] = await endpoints.sip('bob');
    const { id, requests } = await settled(dut, bob);
    const before = offerIn(
      dut,
      requests.findLast(({ sdp }) => sdp !== undefined),
    );
    const after = await newOffer(dut, bob, 'hold', id);
    const [user, session, version = '0', ...address] = originOf(before);
    expect(originOf(after).join(' '), 'the o= line').toBe([user, session, BigInt(version) + 1n, ...address].join(' '));
    expect(after.split(/^m=/m).length, 'the number of streams').toBeGreaterThanOrEqual(before.split(/^m=/m).length);
  },
);

spec(
  {
    id: 'SIP-UAC-037',
    title: 'the caller stops its audio when it sends the BYE, not when that is answered',
    rule: 'RFC 3261 §15.1.1',
    ...HANGS_UP,
  },
  async ({ endpoints, dut, media }) => {
    const [bob] = await endpoints.sip('bob');
    const call = await answered(dut, bob);
    await expect(bob).toHearCodec(call.codec ?? '');
    await drawn(dut, 'hangUp', call.id, bob.waitRequest('BYE'));
    // Packets that were on their way may still come.
    await setTimeout(1000);
    const before = media.quality(bob).packets;
    await setTimeout(1000);
    const late = media.quality(bob).packets - before;
    await bob.sendResponse(200);
    expect(late, 'the RTP packets that came over a second after the BYE').toBe(0);
  },
);
