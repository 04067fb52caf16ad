import { DEFAULT_SETTINGS, formatAddress, mergeSettings, UsageError, type SettingsInput } from '#core';
import {
  checkProfile,
  checkSettings,
  loadProfile,
  loadSettings,
  startLeaseServer,
  type Profile,
  type ProfileInput,
  type Shard,
} from '#profile';
import { startEmbeddedDevices } from '#reference';
import type { DeviceInfo } from '#reporters';
import { probeDevice } from '#sip';
import { resolve } from 'node:path';
import type { LabContext } from './provided.ts';

/** A test with no wish of its own is given room for this many parties. */
const PARTIES_PER_TEST = 4;

export interface LabOptions {
  readonly dut: string | ProfileInput | undefined;
  readonly settings?: string | SettingsInput | undefined;
  /** What relative paths start from. */
  readonly root: string;
  readonly shard?: Shard | undefined;
}

/** The device and the account leases of one run. */
export interface Lab {
  readonly context: LabContext;
  readonly device: DeviceInfo;
  /** Makes every test that has not yet asked for its accounts skip. */
  turnAway(reason: string): void;
  close(): Promise<void>;
}

async function describeDevice(profile: Profile, embedded: boolean): Promise<DeviceInfo> {
  const { name, role, sip, http } = profile;
  const features = Object.keys(profile.features).filter((feature) => profile.features[feature]);
  if (!sip) return { name, role, features, embedded, address: http?.baseUrl ? new URL(http.baseUrl).host : '' };
  const known = { name, role, features, embedded, domain: sip.domain };
  if (!sip.probe) return { ...known, address: formatAddress(sip), transport: sip.transport };
  const found = await probeDevice(sip);
  if (!found.reachable)
    throw new UsageError(
      `The device ${name} at ${formatAddress(sip)} cannot be reached: ${found.reason.replace(/\.$/, '')}.`,
    );
  return { ...known, address: formatAddress(found.address), transport: found.transport, userAgent: found.userAgent };
}

/** How many tests may run at once, where something other than accounts limits that. */
function seatLimit({ role, sip }: Profile): number | undefined {
  if (role === 'ua' || sip?.advertised.port !== undefined) return 1;
  const ports = sip?.local.ports;
  return ports && Math.max(1, Math.floor((ports[1] - ports[0] + 1) / PARTIES_PER_TEST));
}

async function ownSettings({ settings = {}, root }: LabOptions): Promise<SettingsInput> {
  return typeof settings === 'string' ? loadSettings(resolve(root, settings)) : checkSettings(settings);
}

/** Reads the profile or starts the embedded devices, and makes sure that the device is there. */
export async function openLab(options: LabOptions): Promise<Lab> {
  const { dut, root, shard } = options;
  const devices = dut === undefined ? await startEmbeddedDevices() : undefined;
  try {
    const input = dut ?? devices?.profile();
    const profile = await (typeof input === 'string'
      ? loadProfile(resolve(root, input))
      : checkProfile(input as ProfileInput, { baseDirectory: root }));
    // The profile knows its device best, so its settings come last.
    const settings = mergeSettings(mergeSettings(DEFAULT_SETTINGS, await ownSettings(options)), profile.settings);
    const embedded = devices !== undefined;
    const device = await describeDevice(profile, embedded);
    // Each shard has embedded devices of its own, and so all of their accounts.
    const leases = await startLeaseServer({
      accounts: profile.accounts.length,
      maxSeats: seatLimit(profile),
      shard: embedded ? undefined : shard,
    });
    const close = async (): Promise<void> => void (await Promise.all([leases.close(), devices?.close()]));
    return {
      context: { profile, settings, embedded, leases: leases.address },
      device,
      turnAway: leases.turnAway,
      close,
    };
  } catch (error) {
    await devices?.close();
    throw error;
  }
}
