// The public API. What is exported here stays in every later release: test/public-api.test.ts holds the list.

export {
  ANY,
  expr,
  NOT_ALLOWED,
  scenario,
  type Chain,
  type Counters,
  type Duration,
  type Scenario,
  type StepOptions,
  type StreamFigures,
} from '#core';
export {
  sip,
  type Capacity,
  type CapacityOptions,
  type Dut,
  type Endpoints,
  type Fuzz,
  type FuzzOptions,
  type Load,
  type LoadOptions,
  type Media,
  type SipPartyOptions,
} from '#fixtures';
export type { HttpEndpoint, HttpMessage } from '#http';
export type { LoadResult, Thresholds } from '#load';
export type { Clip, Tone, VideoClip } from '#media';
export {
  ack,
  bye,
  cancel,
  customRequest,
  fromFile,
  fromText,
  info,
  invite,
  notify,
  options,
  prack,
  publish,
  raw,
  refer,
  register,
  reply,
  request,
  response,
  subscribe,
  textMessage,
  update,
  type Call,
  type MessageBuilder,
  type SipEndpoint,
  type SipMessage,
  type Template,
} from '#sip';
export { expect } from './expect.ts';
export { spec, type SpecDeclaration } from './spec.ts';
export { test, type Fixtures } from './test.ts';
