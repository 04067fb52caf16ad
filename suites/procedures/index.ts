// The common procedures, which users import as `offhook/procedures`. What is exported here stays in every later release.
export { connect, FINAL, REFUSAL, type Connected } from './calls.ts';
export { eventually } from './eventually.ts';
