import { UsageError, type Variables } from '#core';
import { SDP_TEMPLATES, type OfferAnswer } from '#sdp';
import { buildMultipart, type Field } from '../message/index.ts';
import type { CustomPart, Draft, SdpKind } from './builder.ts';

export const SDP_TYPE = 'application/sdp';

export interface BodyContext {
  readonly variables: Variables;
  /** Asked only for a body that has SDP. */
  media(): OfferAnswer;
  /** The SDP that an earlier response to the same request carried. */
  readonly earlierSdp?: string | undefined;
}

export interface Body {
  readonly type: string;
  readonly body: Buffer;
  readonly fields?: Field[];
}

function sdpOf(kind: SdpKind, context: BodyContext): string {
  const { earlierSdp } = context;
  const media = context.media();
  if (kind !== 'offer' && kind !== 'answer' && kind !== 'negotiated' && kind !== 'hold') {
    if (!Object.hasOwn(SDP_TEMPLATES, kind)) {
      throw new UsageError(
        `sdp('${kind}') is none of offer, answer, negotiated, hold, ${Object.keys(SDP_TEMPLATES).join(', ')}.`,
      );
    }
    const text = SDP_TEMPLATES[kind](media.audioAddress);
    media.sent(text);
    return text;
  }
  if (media.state === 'offerReceived') {
    return media.createAnswer({ hold: kind === 'hold' || undefined, allCodecs: kind === 'offer' });
  }
  // RFC 3261 §13.2.1: a later response to the same INVITE may only repeat the description.
  if (earlierSdp !== undefined) return earlierSdp;
  if (kind === 'answer') throw new UsageError("sdp('answer') has no offer to answer. Use sdp('offer').");
  if (kind === 'negotiated') return media.createOffer({ negotiatedOnly: true });
  return media.createOffer({ hold: kind === 'hold' });
}

function fieldsOf(headers: CustomPart['headers'] = {}): Field[] {
  return Object.entries(headers).map(([name, value]) => ({ name, value }));
}

function customBody({ type, body, headers, variables, ignoreSdp }: CustomPart, context: BodyContext): Body {
  const delimiters = typeof variables === 'object' ? variables : undefined;
  const isSdp = !ignoreSdp && type.toLowerCase().startsWith(SDP_TYPE);
  // Each call has a port of its own.
  const scope = isSdp
    ? context.variables.lookingUp('VOIP_MediaBasePort', () => context.media().audioAddress.port)
    : context.variables;
  const content = variables && typeof body === 'string' ? scope.interpolate(body, { delimiters }) : body;
  const bytes = Buffer.from(content);
  if (isSdp) context.media().sent(bytes.toString());
  return { type, body: bytes, fields: fieldsOf(headers) };
}

/** Makes the body, and tells the call's offer/answer exchange of any SDP in it. */
export function makeBody(body: NonNullable<Draft['body']>, context: BodyContext): Body | undefined {
  if ('type' in body) return customBody(body, context);
  if ('parts' in body) {
    const parts = body.parts.flatMap((part) => makeBody(part, context) ?? []);
    const fields = fieldsOf('headers' in body ? body.headers : undefined);
    return { ...buildMultipart(parts, { subtype: body.subtype }), fields };
  }
  const sdp = 'sdp' in body ? sdpOf(body.sdp, context) : body.generate(context.media());
  return sdp === undefined ? undefined : { type: SDP_TYPE, body: Buffer.from(sdp) };
}
