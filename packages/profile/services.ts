import { UsageError } from '#core';
import type { Path } from '#files';
import { checkAction, checkPlaceholders, placeholdersIn, withSecrets, type Placeholders } from './actions.ts';
import { attempt, type Context } from './context.ts';
import type { Account, HttpAction, Numbers, Profile, ProfileInput, Service, ServiceInput } from './types.ts';

/** The placeholders for the parties that a service is about, in the order in which a test names them. */
export const TARGETS = ['target', 'target2', 'target3'] as const;

/** How many targets each of the shipped specs' services has. */
const TARGET_COUNTS = new Map(
  Object.entries({
    forwardAlways: 1,
    forwardBusy: 1,
    forwardNoAnswer: 1,
    findMe: 2,
    screenIncoming: 1,
    screenOutgoing: 1,
    doNotDisturb: 0,
    busyOnBusy: 0,
    hideIdentity: 0,
    rejectAnonymous: 0,
    messageWaiting: 0,
  }),
);

const IN_CALL: Placeholders = { allowed: ['callId'], required: [] };
const TRIGGERS = new Map<string, Placeholders>(
  Object.entries({
    call: { allowed: ['uri'], required: ['uri'] },
    hangUp: IN_CALL,
    hold: IN_CALL,
    resume: IN_CALL,
    clickToDial: { allowed: ['user', 'target'], required: ['user', 'target'] },
  }),
);

/** The numbers that may name a place of their own for each user. */
export const PLACES: readonly (keyof Numbers)[] = ['park', 'retrieve', 'pickup', 'conference'];

type Controls = Pick<Profile, 'accounts' | 'services' | 'triggers'>;

function resolveProvisioned(
  { account = '', targets = [] }: ServiceInput,
  count: number | undefined,
  accounts: readonly Account[],
): Service {
  const named = (user: string): Account => {
    const found = accounts.find((each) => each.user === user);
    if (found) return found;
    throw new UsageError(`${user} is not among the accounts. List it there, with its password.`);
  };
  if (count !== undefined && targets.length !== count)
    throw new UsageError(`needs ${count} ${count === 1 ? 'account' : 'accounts'} in targets, not ${targets.length}.`);
  if (new Set([account, ...targets]).size <= targets.length) throw new UsageError('names one account twice.');
  return { account: named(account), targets: targets.map(named) };
}

async function resolveService(
  input: ServiceInput,
  path: Path,
  { accounts, http }: Pick<Profile, 'accounts' | 'http'>,
  context: Context,
): Promise<Service | undefined> {
  const count = TARGET_COUNTS.get(String(path.at(-1)));
  const { on, off } = input;
  if (input.account !== undefined) return attempt(path, context, () => resolveProvisioned(input, count, accounts));
  if (!on || !off) return undefined;
  const allowed = ['user', ...TARGETS.slice(0, count)];
  await checkAction(on, { allowed, required: TARGETS.slice(0, count ?? 0) }, http?.baseUrl, [...path, 'on'], context);
  await checkAction(off, { allowed, required: [] }, http?.baseUrl, [...path, 'off'], context);
  return { on: withSecrets(on, context), off: withSecrets(off, context) };
}

async function checkNumbers(numbers: Numbers, context: Context): Promise<void> {
  for (const [name, number] of Object.entries(numbers)) {
    const allowed = PLACES.includes(name as keyof Numbers) ? ['user'] : [];
    // A pickup of whatever rings would take the calls of the tests that run beside it.
    const required = name === 'pickup' ? allowed : [];
    if (number === undefined) continue;
    await attempt(['numbers', name], context, () => checkPlaceholders(placeholdersIn(number), { allowed, required }));
  }
}

/** Reads how the device is controlled. Pre-provisioned accounts leave the list, so that no other test is given one. */
export async function resolveControls(
  input: ProfileInput,
  known: Pick<Profile, 'accounts' | 'http'>,
  context: Context,
): Promise<Controls> {
  const services: [string, Service][] = [];
  for (const [name, given] of Object.entries(input.services ?? {})) {
    const service = given && (await resolveService(given, ['services', name], known, context));
    if (service) services.push([name, service]);
  }
  const triggers: [string, HttpAction][] = [];
  for (const [name, action] of Object.entries(input.triggers ?? {})) {
    if (!action) continue;
    await checkAction(action, TRIGGERS.get(name), known.http?.baseUrl, ['triggers', name], context);
    triggers.push([name, withSecrets(action, context)]);
  }
  await checkNumbers(input.numbers ?? {}, context);
  const provisioned = new Set(services.flatMap(([, service]) => accountsOf(service)));
  return {
    accounts: known.accounts.filter((account) => !provisioned.has(account)),
    services: Object.fromEntries(services),
    triggers: Object.fromEntries(triggers),
  };
}

/** The accounts of a pre-provisioned service: its user, then its targets. */
export function accountsOf(service: Service): Account[] {
  return 'account' in service ? [service.account, ...service.targets] : [];
}
