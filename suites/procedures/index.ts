// The common procedures, which users import as `offhook/procedures`. What is exported here stays in every later release.
export { connect, FINAL, REFUSAL, type Connected } from './calls.ts';
export { eventually } from './eventually.ts';
export { dialogInfo, watchDialogs, type DialogWatch, type WatchedDialog } from './dialog-state.ts';
export { Watch } from './watch.ts';
export { xmlBody, type XmlElement } from './xml.ts';
