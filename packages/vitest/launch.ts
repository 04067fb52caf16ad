// What the command line needs to start Vitest. Unlike index.ts, it belongs to the main process.
export { catalogue } from './catalogue.ts';
export { openLab, type Lab } from './lab.ts';
export { createPlugin } from './plugin.ts';
export { keysNeeded } from './needs.ts';
