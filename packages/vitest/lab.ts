import { formatAddress, UsageError, type SettingsInput, type Transport } from '#core';
import type { RunInfo } from '#fixtures';
import {
  checkProfile,
  checkSettings,
  loadProfile,
  loadSettings,
  requireDisruptive,
  settingsFor,
  startLeaseServer,
  type LeaseServer,
  type Profile,
  type ProfileInput,
  type Shard,
} from '#profile';
import { startAllDevices } from '#reference';
import type { DeviceInfo } from '#reporters';
import { probeDevice } from '#sip';
import { resolve } from 'node:path';
import type { LabContext, LabDevice } from './provided.ts';

/** A test with no wish of its own is given room for this many parties. */
const PARTIES_PER_TEST = 4;

export interface LabOptions {
  readonly dut: string | ProfileInput | undefined;
  readonly settings?: string | SettingsInput | undefined;
  /** What relative paths start from. */
  readonly root: string;
  readonly shard?: Shard | undefined;
  readonly run: Omit<RunInfo, 'dutPath'>;
  /** What the run will do that a profile must allow, such as `Fuzzing`. If it does not, nothing is sent. */
  readonly disruption?: string | undefined;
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
function seatLimit({ role, sip, parallel = role === 'ua' ? 1 : Infinity }: Profile): number {
  if (sip?.advertised.port !== undefined) return 1;
  const [first, last] = sip?.local.ports ?? [0, Infinity];
  return Math.min(parallel, Math.max(1, Math.floor((last - first + 1) / PARTIES_PER_TEST)));
}

async function ownSettings({ settings = {}, root }: LabOptions): Promise<SettingsInput> {
  return typeof settings === 'string' ? loadSettings(resolve(root, settings)) : checkSettings(settings);
}

function readProfile(input: string | object, root: string): Promise<Profile> {
  return typeof input === 'string'
    ? loadProfile(resolve(root, input))
    : checkProfile(input as ProfileInput, { baseDirectory: root });
}

/** Reads the profile or starts the embedded devices, and makes sure that each device is there. */
export async function openLab(options: LabOptions): Promise<Lab> {
  const { dut, root, shard, disruption } = options;
  const run = { ...options.run, dutPath: typeof dut === 'string' ? resolve(root, dut) : undefined };
  const embedded = dut === undefined;
  const started = embedded ? await startAllDevices() : [];
  const servers: LeaseServer[] = [];
  const close = async (): Promise<void> =>
    void (await Promise.all([...servers, ...started].map((each) => each.close())));
  try {
    const devices: LabDevice[] = [];
    const described: DeviceInfo[] = [];
    const inputs = embedded ? started.map((device) => device.profile()) : [dut];
    const profiles = await Promise.all(inputs.map((input) => readProfile(input, root)));
    if (disruption !== undefined) for (const profile of profiles) requireDisruptive(profile, disruption);
    const own = await ownSettings(options);
    for (const profile of profiles) {
      const settings = settingsFor(profile, own);
      const device = await describeDevice(profile, embedded);
      // Each shard has embedded devices of its own, and so all of their accounts.
      const server = await startLeaseServer({
        accounts: profile.accounts.length,
        maxSeats: seatLimit(profile),
        shard: embedded ? undefined : shard,
      });
      servers.push(server);
      described.push(device);
      devices.push({ profile, settings, transport: device.transport as Transport | undefined, leases: server.address });
    }
    return {
      context: { devices: devices as [LabDevice], embedded, run },
      device: { ...(described[0] as DeviceInfo), others: embedded ? described.slice(1) : undefined },
      turnAway: (reason) => servers.forEach((server) => server.turnAway(reason)),
      close,
    };
  } catch (error) {
    await close();
    throw error;
  }
}
