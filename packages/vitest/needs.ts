import { lockOf } from '#fixtures';
import { accountsOf, numberOf, PLACES, type Numbers, type Profile, type Service } from '#profile';
import type { SpecInfo } from '#reporters';
import type { LabDevice } from './provided.ts';

type Needs = SpecInfo['needs'];

export const KINDS_OF_NEED = ['features', 'numbers', 'services', 'triggers'] as const;

/** The keys that a profile of this role must have, such as `features.auth`. Without a role, those that all must. */
export function keysNeeded(needs: Needs, role = ''): string[] {
  return [
    ...KINDS_OF_NEED.flatMap((kind) => needs[kind].map((name) => `${kind}.${name}`)),
    ...(needs.byRole[role] ?? []),
  ];
}

function namesNeeded(needs: Needs, { role }: Profile, kind: (typeof KINDS_OF_NEED)[number]): string[] {
  return keysNeeded(needs, role).flatMap((key) => (key.startsWith(`${kind}.`) ? key.slice(kind.length + 1) : []));
}

/** Why a spec cannot run on a device, if it cannot. */
export function unmetNeed(profile: Profile, needs: Needs): string | undefined {
  if (!needs.roles.includes(profile.role)) return `It is for the role ${needs.roles.join(' or ')}.`;
  const lacking = (kind: (typeof KINDS_OF_NEED)[number], has: (name: string) => boolean): string[] =>
    namesNeeded(needs, profile, kind).flatMap((name) => (has(name) ? [] : `${kind}.${name}`));
  const unclaimed = lacking('features', (name) => profile.features[name] === true);
  if (unclaimed.length > 0) return `The profile does not claim ${unclaimed.join(' or ')}.`;
  const missing = [
    ...lacking('numbers', (name) => numberOf(profile, name as keyof Numbers) !== undefined),
    ...lacking('services', (name) => Object.hasOwn(profile.services, name)),
    ...lacking('triggers', (name) => Object.hasOwn(profile.triggers, name)),
  ];
  return missing.length > 0 ? `The profile has no ${missing.join(' or ')}.` : undefined;
}

/** A spec takes the first device that meets its needs, in the order of its roles. Any other test takes the first. */
export function deviceFor(devices: readonly [LabDevice, ...LabDevice[]], needs: Needs | undefined): LabDevice {
  const inRole = needs?.roles.flatMap((role) => devices.filter(({ profile }) => profile.role === role)) ?? [];
  return inRole.find(({ profile }) => !unmetNeed(profile, needs as Needs)) ?? inRole[0] ?? devices[0];
}

/** What the spec must have to itself: pre-provisioned accounts, and places of which the device has only one. */
export function locksFor(profile: Profile, needs: Needs): string[] {
  const places = PLACES.filter((name) => namesNeeded(needs, profile, 'numbers').includes(name)).map(
    (name) => profile.numbers[name] ?? '',
  );
  return [
    ...places.filter((number) => !number.includes('{user}')).map((number) => `number ${number}`),
    ...namesNeeded(needs, profile, 'services')
      .flatMap((name) => accountsOf(profile.services[name] as Service))
      .map(lockOf),
  ];
}
