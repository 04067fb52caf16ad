// The common procedures, which users import as `offhook/procedures`. What is exported here stays in every later release.
export { callInVain } from './call-in-vain.ts';
export { connect, consult, FINAL, ifCalled, REFUSAL, type Connected } from './calls.ts';
export { expectConversations } from './conversations.ts';
export { eventually } from './eventually.ts';
export { park, pickUp } from './parking.ts';
export { attendedTransfer, blindTransfer, dialogId, takeOver } from './transfers.ts';
