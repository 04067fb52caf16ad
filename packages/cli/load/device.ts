import { formatAddress, UsageError } from '#core';
import { deviceFor } from '#fixtures/load';
import { checkProfile, loadProfile, requireDisruptive, type Profile, type ProfileInput } from '#profile';
import type { DeviceInfo } from '#reporters';
import { portsOf, type LoadFlags } from './flags.ts';

/** Whoever calls `uas` on loopback. */
const ANY_CALLER: ProfileInput = { name: 'any caller', role: 'ua', sip: { host: '127.0.0.1', user: 'caller' } };

export interface Device {
  readonly profile: Profile;
  readonly info: DeviceInfo;
  close(): Promise<void>;
}

function deviceOf(
  given: Profile,
  embedded: boolean,
  ports: [number, number] | undefined,
  close: Device['close'],
): Device {
  const { name, role, sip } = given;
  if (!sip) throw new UsageError(`The profile ${name} has no sip section.`);
  requireDisruptive(given, 'Load');
  const features = Object.keys(given.features).filter((feature) => given.features[feature]);
  return {
    profile: ports ? { ...given, sip: { ...sip, local: { ...sip.local, ports } } } : given,
    info: { name, role, features, embedded, domain: sip.domain, address: formatAddress(sip), transport: sip.transport },
    close,
  };
}

/** Reads the profile, or starts the embedded device that the scenarios need. It sends nothing. */
export async function openDevice(sources: readonly string[], flags: LoadFlags): Promise<Device> {
  const ports = portsOf(flags);
  if (flags.dut === '') throw new UsageError('--dut is empty. Name a profile.');
  if (flags.dut !== undefined) return deviceOf(await loadProfile(flags.dut), false, ports, async () => {});
  if (process.env.OFFHOOK_DUT)
    console.error('offhook: using the embedded devices. OFFHOOK_DUT is for Vitest; here, name the profile with --dut.');
  const kind = flags.incoming ? undefined : await deviceFor(sources);
  const start = kind && (await import('#reference')).DEVICES[kind];
  if (!start) return deviceOf(await checkProfile(ANY_CALLER), false, ports, async () => {});
  const device = await start({ host: '127.0.0.1' });
  try {
    return deviceOf(await checkProfile(device.profile() as ProfileInput), true, ports, () => device.close());
  } catch (error) {
    await device.close();
    throw error;
  }
}
