export * as fc from 'fast-check';
export type { GeneratedBody } from './body.ts';
export type { HeaderName } from './header-rules.ts';
export { header, headerValue } from './header.ts';
export { sipRequest, sipResponse, toBytes, type GeneratedRequest, type GeneratedResponse } from './message.ts';
export { multipart } from './multipart.ts';
export { sdp } from './sdp.ts';
export { nameAddress, sipUri, telUri } from './uri.ts';
