export { startProxyWithPhone } from './proxy-with-phone.ts';
export { DEVICES, startAllDevices } from './all.ts';
export type { EmbeddedDevice } from './device.ts';
