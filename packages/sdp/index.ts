export { CODEC_NAMES } from './codecs.ts';
export type { Attribute, Codec, Direction, MediaDescription, Origin, SessionDescription } from './description.ts';
export type { Negotiated, NegotiatedCodec } from './negotiation.ts';
export { type AnswerOptions, type Hold, type LocalMedia, OfferAnswer, type OfferOptions } from './offer-answer.ts';
export { parseSdp } from './parse.ts';
export { SDP_TEMPLATES, type SdpTemplateName } from './templates.ts';
