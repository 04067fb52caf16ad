import type { DeviceOptions, EmbeddedDevice } from './device.ts';
import { startPbx } from './pbx/index.ts';
import { startPhone } from './phone/index.ts';
import { startProxyWithPhone } from './proxy-with-phone.ts';

/** The proxy comes first: it is what a test meets that says nothing of its needs. */
export const DEVICES: Readonly<Record<string, (options: DeviceOptions) => Promise<EmbeddedDevice>>> = {
  proxy: startProxyWithPhone,
  pbx: startPbx,
  phone: startPhone,
};

export async function startAllDevices(): Promise<EmbeddedDevice[]> {
  const started: EmbeddedDevice[] = [];
  try {
    for (const start of Object.values(DEVICES)) started.push(await start({ host: '127.0.0.1' }));
    return started;
  } catch (error) {
    await Promise.all(started.map((device) => device.close()));
    throw error;
  }
}
