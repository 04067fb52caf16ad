import { expect, type Dut, type Endpoints, type SipEndpoint } from 'offhook';

type CallOptions = NonNullable<Parameters<SipEndpoint['makeCall']>[1]>;
type Part = NonNullable<CallOptions['parts']>[number];

/** A caller, and whoever answers its calls: the device itself, or a party behind it. */
export interface Line {
  readonly alice: SipEndpoint;
  readonly callee: SipEndpoint | string;
}

export const UNKNOWN_TYPE = 'application/x-offhook';

/** A part of a type that no device knows. */
export function unknownPart(disposition: string, body: string | Uint8Array = 'of no meaning'): Part {
  return { type: UNKNOWN_TYPE, body, headers: { 'Content-Disposition': disposition } };
}

export const OPTIONAL_PART: Part = unknownPart('render;handling=optional');

/** For `makeCall`: these parts are the whole body, with no offer put in front of them. */
export function madeOf(...parts: Part[]): CallOptions {
  return { lateOffer: true, parts };
}

export async function lineThrough(dut: Dut, endpoints: Endpoints): Promise<Line> {
  if (dut.role === 'ua') return { alice: (await endpoints.sip('alice'))[0], callee: dut.number('answer') };
  const [alice, bob] = await endpoints.sip('alice', { name: 'bob', autoAnswer: true });
  return { alice, callee: bob };
}

/** Makes a call, whose offer must have been understood. A phone need not make a sound, so there its answer counts. */
export async function expectCallWorks({ alice, callee }: Line, options: CallOptions): Promise<void> {
  const { call } = await alice.makeCall(callee, options);
  expect(call.codec, 'the codec that was agreed on').toBeDefined();
  if (typeof callee !== 'string') await expect(alice).toHaveTwoWayAudioWith(callee);
}
