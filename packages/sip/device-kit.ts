/** The user agent without its steps, for the embedded devices. None of it is public. */
export { SipAgent } from './agent/agent.ts';
export { bearerOfLeg } from './agent/call-bearer.ts';
export type { CallState } from './agent/call.ts';
export { isNewCall, isUnanswered, type Received } from './agent/exchanges.ts';
export type { AgentHost, Place } from './agent/host.ts';
export { applySdp } from './agent/judge.ts';
export { sendResponse } from './agent/send-response.ts';
export { eventOf, findSubscription } from './agent/subscription.ts';
export { adopt } from './procedures/autopilot.ts';
export { CAPABILITIES, unsupportedExtensions } from './procedures/capabilities.ts';
export { draftOf, exchange, statusOf } from './procedures/exchange.ts';
export { hangUp } from './procedures/in-call.ts';
export { answerCall, ring, ringingInvite } from './procedures/incoming-call.ts';
export { notify as sendNotify } from './procedures/notifier.ts';
export { cancelInvite, dial, redirectTargets } from './procedures/outgoing-call.ts';
export { refusalOfInterval } from './procedures/session-timer.ts';
