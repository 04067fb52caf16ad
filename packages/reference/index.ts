export { startEmbeddedDevices, type EmbeddedDevices, type EmbeddedOptions } from './devices.ts';
