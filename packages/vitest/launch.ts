// What the command line needs to start Vitest. Unlike index.ts, it belongs to the main process.
export { openLab, type Lab } from './lab.ts';
export { createPlugin } from './plugin.ts';
export { newRunIdentity } from './run-identity.ts';
export { shippedSpecs, type ShippedSpec } from './shipped.ts';
