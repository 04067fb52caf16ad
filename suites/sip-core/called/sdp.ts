import { invite, type Dut, type MessageBuilder, type SipEndpoint, type SipMessage } from 'offhook';
import { invitation, isSuccess } from './by-hand.ts';

export const PORT = '{{ $VOIP_MediaBasePort }}';
export const AUDIO = [`m=audio ${PORT} RTP/AVP 0 8`, 'a=rtpmap:0 PCMU/8000', 'a=rtpmap:8 PCMA/8000'];

export interface Stream {
  readonly type: string;
  readonly port: number;
  readonly formats: readonly string[];
  readonly lines: readonly string[];
  readonly direction: string;
}

/** The party's own address, as `o=` and `c=` lines have it. */
export function addressOf(party: SipEndpoint): string {
  const host = String(party.variable('VOIP_MediaIP'));
  return `IN ${host.includes(':') ? 'IP6' : 'IP4'} ${host}`;
}

/** A stream in a format that no device has. */
export function unknownStream(type: string): string[] {
  return [`m=${type} ${PORT} RTP/AVP 119`, `a=rtpmap:119 NO-SUCH-CODEC/${type === 'video' ? 90_000 : 8000}`];
}

/** An offer whose `lines` follow its t= line. */
export function offerOf(
  party: SipEndpoint,
  lines: readonly string[],
  { c = addressOf(party), t = '0 0' } = {},
): string {
  return ['v=0', `o=caller 7301 1 ${addressOf(party)}`, 's=-', `c=${c}`, `t=${t}`, ...lines, ''].join('\r\n');
}

export function inviteWith(dut: Dut, offer: string): MessageBuilder {
  return invite(dut.number('answer')).body('application/sdp', offer, { variables: true });
}

/** The 2xx to an offer. Any offer may be refused (RFC 3264 §6), but only a device that takes a plain one is excused. */
export async function answerTo(party: SipEndpoint, dut: Dut, offer: string): Promise<SipMessage> {
  const message = await invitation(party, inviteWith(dut, offer), true);
  if (isSuccess(message)) return message;
  await party.makeCall(dut.number('answer'));
  return dut.skip(`The device refuses this offer with ${message.status}, as it may.`);
}

export function fieldOf({ sdp = '' }: SipMessage, letter: string): string | undefined {
  return new RegExp(`^${letter}=(.*)`, 'm').exec(sdp)?.[1]?.trim();
}

function directionIn(text: string): string | undefined {
  return /^a=(sendrecv|sendonly|recvonly|inactive)\s*$/m.exec(text)?.[1];
}

export function streamsOf({ sdp = '' }: SipMessage): Stream[] {
  const [session = '', ...sections] = sdp.split(/^m=/m);
  return sections.map((section) => {
    const [first = '', ...lines] = section.trim().split(/\s*\n/);
    const [type = '', port = '', , ...formats] = first.split(/\s+/);
    const direction = directionIn(section) ?? directionIn(session) ?? 'sendrecv';
    return { type: type.toLowerCase(), port: Number.parseInt(port), formats, lines, direction };
  });
}
