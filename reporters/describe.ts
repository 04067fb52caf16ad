import { printable } from '#core';
import type { DeviceInfo, SpecInfo } from './meta.ts';

export function devicesOf(device: DeviceInfo | undefined): DeviceInfo[] {
  return device ? [device, ...(device.others ?? [])] : [];
}

/** For a title. */
export function nameDevices(device: DeviceInfo): string {
  return devicesOf(device)
    .map(({ name }) => printable(name, 80))
    .join(', ');
}

export function describeDevices(device: DeviceInfo): string {
  return devicesOf(device)
    .map(({ name, address }) => `${printable(name)} (${printable(address)})`)
    .join(', ');
}

/** As the profile's keys, such as `role proxy or b2bua, features.auth, features.prack as b2bua`. */
export function describeNeeds({ roles, byRole, ...lists }: SpecInfo['needs']): string {
  const forAll = Object.entries(lists).flatMap(([kind, names]) => names.map((name) => `${kind}.${name}`));
  const inRole = Object.entries(byRole).flatMap(([role, keys]) => keys.map((key) => `${key} as ${role}`));
  return [`role ${roles.join(' or ')}`, ...forAll, ...inRole].join(', ');
}
