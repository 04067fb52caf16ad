import {
  expect,
  invite,
  reply,
  response,
  type Fixtures,
  type MessageBuilder,
  type SipEndpoint,
  type SipMessage,
} from 'offhook';
import { expectPackets, unlessQuiet } from './phone-audio.ts';

export type Lab = Pick<Fixtures, 'endpoints' | 'dut' | 'media'>;

/** A caller and what it calls: the device itself if that is a phone, or else a party behind the device. */
export interface Ends {
  readonly alice: SipEndpoint;
  readonly callee: SipEndpoint | string;
  /** None if the device is a phone. */
  readonly bob: SipEndpoint | undefined;
  /** Each hears the other. A phone has no signature, so there its audio packets must keep coming. */
  expectAudio(): Promise<void>;
  /** The caller gets audio in this codec. */
  expectCodec(name: string): Promise<void>;
}

async function openEnds({ endpoints, dut, media }: Lab, number: 'answer' | 'ringing'): Promise<Ends> {
  if (dut.role !== 'ua') {
    const [alice, bob] = await endpoints.sip('alice', { name: 'bob', autoAnswer: number === 'answer' });
    return {
      alice,
      bob,
      callee: bob,
      expectAudio: () => expect(alice).toHaveTwoWayAudioWith(bob),
      expectCodec: (name) => expect(alice).toHearCodec(name),
    };
  }
  const callee = dut.number(number);
  const [alice] = await endpoints.sip('alice');
  return {
    alice,
    bob: undefined,
    callee,
    expectAudio: () => unlessQuiet({ dut, media }, alice, expectPackets(media, alice)),
    expectCodec: (name) => unlessQuiet({ dut, media }, alice, expect(alice).toHearCodec(name)),
  };
}

/** The callee answers by itself. */
export const answeringEnds = (lab: Lab): Promise<Ends> => openEnds(lab, 'answer');
/** The callee does not answer. Make it ring with `ringByHand`. */
export const ringingEnds = (lab: Lab): Promise<Ends> => openEnds(lab, 'ringing');

export function takesReliable(request: SipMessage): boolean {
  return request.hasToken('Require', '100rel') || request.hasToken('Supported', '100rel');
}

/** Sends an INVITE, and gives the first 180 or 183, which nothing acknowledges. A party rings reliably where it may. */
export async function ringByHand(
  { alice, bob }: Ends,
  request: MessageBuilder,
  ringing = response([180, 183]),
): Promise<SipMessage> {
  const ring = async (callee: SipEndpoint): Promise<unknown> => {
    const { message } = await callee.waitCall();
    return callee.sendResponse(takesReliable(message) ? reply(180).reliable() : 180);
  };
  const [{ message }] = await Promise.all([
    alice.sendRequest(request, { authenticate: true }).waitResponse(ringing),
    bob && ring(bob),
  ]);
  return message;
}

/** An INVITE with an offer that insists on reliable provisional responses. */
export function reliableInvite(callee: Ends['callee']): MessageBuilder {
  return invite(callee).header('Supported', '100rel').header('Require', '100rel').sdp('offer');
}

/** A proxy's own provisional responses have no Contact, and need not be reliable. */
export const CALLEE_RINGING = response([180, 183]).header('Contact');

/** Calls with 100rel required, and gives the first reliable provisional response, which nothing acknowledges. */
export async function ringReliably(ends: Ends): Promise<SipMessage> {
  const ringing = await ringByHand(ends, reliableInvite(ends.callee), CALLEE_RINGING);
  expect(ringing).toHaveHeader('RSeq');
  return ringing;
}

/** Takes a call and rings, reliably if its INVITE allows that: a B2BUA need not pass on what the caller requires. */
export async function ringAsAllowed(callee: SipEndpoint, earlyMedia: boolean): Promise<void> {
  const { message } = await callee.waitCall();
  await callee.ring({ earlyMedia, reliable: takesReliable(message) });
}
