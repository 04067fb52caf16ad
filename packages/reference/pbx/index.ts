import { systemClock, type Transport } from '#core';
import { loadClip, repeated } from '#media';
import { openControlServer } from '../control-server.ts';
import type { DeviceOptions, EmbeddedDevice, EmbeddedProfile } from '../device.ts';
import { describeListeners } from '../listening.ts';
import { obey } from './api.ts';
import { Pbx } from './pbx.ts';
import { PASSWORD, profileOf, provisioned, USERS, type Switching } from './profile.ts';
import { SERVICE_NAMES } from './services.ts';
import type { Switchboard } from './switchboard.ts';

export type { Switching } from './profile.ts';

/** In dBm0. */
const MUSIC_LEVEL = -20;

export interface EmbeddedPbx extends EmbeddedDevice {
  readonly board: Switchboard;
  profile(transport?: Transport, switching?: Switching): EmbeddedProfile;
}

/** Starts a PBX: a registrar and back-to-back user agent that anchors the media, and has the services of RFC 5359. */
export async function startPbx(options: DeviceOptions & { readonly mostLegs?: number }): Promise<EmbeddedPbx> {
  const { host, algorithms = ['MD5'], clock = systemClock } = options;
  const music = repeated((await loadClip('music')).sound(MUSIC_LEVEL), Infinity);
  const passwords = new Map(USERS.map((user) => [user, PASSWORD]));
  const pbx = new Pbx({ ...options, algorithms, clock, passwords, music });
  const { board, wire } = pbx;
  for (const service of SERVICE_NAMES) {
    const { account, targets } = provisioned(service);
    board.services.set(account, service, targets);
  }
  try {
    await wire.open();
    const control = await openControlServer(host, (command) => obey(board, command));
    return {
      board,
      listeners: describeListeners('pbx', host, wire.ports),
      profile: (transport = 'udp', switching) =>
        profileOf({ ...wire.address(transport), transport }, control.baseUrl, switching),
      close: async (): Promise<void> => void (await Promise.all([control.close(), pbx.close()])),
    };
  } catch (error) {
    await pbx.close();
    throw error;
  }
}
