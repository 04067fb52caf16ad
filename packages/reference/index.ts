export { startEmbeddedDevices, type EmbeddedDevices, type EmbeddedOptions } from './devices.ts';
export { DEVICES, startAllDevices } from './all.ts';
export type { EmbeddedDevice } from './device.ts';
