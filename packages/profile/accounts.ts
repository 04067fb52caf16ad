import { UsageError } from '#core';
import { Mistakes, type Path } from '#files';
import { readAccountsCsv } from './account-csv.ts';
import { expandRange, MAX_ACCOUNTS } from './account-range.ts';
import { readHost } from './addresses.ts';
import { attempt, field, locate, withoutUndefined, type Context } from './context.ts';
import type { Account, AccountDetails, AccountInput } from './types.ts';

/** An account as its source gives it, and the line if that is a CSV file. */
interface Found {
  readonly account: Account;
  readonly row?: { readonly file: string; readonly line: number };
}

/** Expands ranges and files into one list, in the order written. */
export async function resolveAccounts(
  entries: readonly (AccountInput | undefined)[],
  defaultDomain: string | undefined,
  context: Context,
): Promise<Account[]> {
  const accounts: Account[] = [];
  const places = new Map<string, string>();
  for (const [index, entry] of entries.entries()) {
    if (!entry) continue;
    const path = ['accounts', index];
    const found = await expand(entry, path, context);
    if (accounts.length + found.length > MAX_ACCOUNTS) {
      context.checked.report(path, `brings the accounts to more than ${MAX_ACCOUNTS}, which is the limit.`);
      break;
    }
    const domain = await field(entry.domain, [...path, 'domain'], context, readHost);
    const entryPlace = context.checked.placeOf(path);
    for (const { account: given, row } of found) {
      const account = withDefaults(given, { ...entry, domain });
      const address = addressOf(account, defaultDomain);
      const earlier = places.get(address);
      if (earlier === undefined) places.set(address, row ? `${row.file}:${row.line}` : entryPlace);
      else reportDuplicate({ account, row }, earlier, path, context);
      accounts.push(account);
    }
  }
  return accounts;
}

/** An accounts file that no profile names. */
export async function loadAccounts(file: string): Promise<Account[]> {
  const mistakes = new Mistakes();
  const rows = await readAccountsCsv(file, { encoding: undefined, hasDefaultPassword: false }, mistakes);
  if (rows.length > MAX_ACCOUNTS)
    throw new UsageError(`${file} holds ${rows.length} accounts; the limit is ${MAX_ACCOUNTS}.`);
  const lines = new Map<string, number>();
  for (const { account, line } of rows) {
    const address = addressOf(account, undefined);
    if (!lines.has(address)) lines.set(address, line);
    else
      mistakes.add({
        file,
        line,
        field: 'user',
        message: `this account is also at line ${lines.get(address)}. List each account once.`,
      });
  }
  mistakes.throwIfAny('accounts file');
  return rows.map(({ account }) => account);
}

/** What makes two accounts the same. RFC 3261 §19.1.4: letter case counts in the user, and not in the host. */
export function addressOf({ user, domain }: Account, defaultDomain: string | undefined): string {
  return `${user}@${(domain ?? defaultDomain ?? '').toLowerCase()}`;
}

async function expand(entry: AccountInput, path: Path, context: Context): Promise<Found[]> {
  if ('user' in entry) return [{ account: { user: entry.user } }];
  if ('range' in entry) {
    const users = await attempt([...path, 'range'], context, () => expandRange(entry.range));
    return (users ?? []).map((user) => ({ account: { user } }));
  }
  if (!('csv' in entry)) return [];
  const file = locate(entry.csv, context);
  const options = { encoding: entry.encoding, hasDefaultPassword: entry.password !== undefined };
  const rows = await attempt([...path, 'csv'], context, () => readAccountsCsv(file, options, context.mistakes));
  return (rows ?? []).map(({ account, line }) => ({ account, row: { file, line } }));
}

function withDefaults(account: Account, defaults: AccountDetails): Account {
  const fill = (template: string | undefined): string | undefined => template?.split('{user}').join(account.user);
  return withoutUndefined({
    user: account.user,
    password: account.password ?? fill(defaults.password),
    authUser: account.authUser ?? fill(defaults.authUser),
    displayName: account.displayName ?? fill(defaults.displayName),
    domain: account.domain ?? defaults.domain,
  });
}

function reportDuplicate({ account, row }: Found, earlier: string, path: Path, context: Context): void {
  const fix = `is also at ${earlier}. List each account once.`;
  // In a file with its columns mixed up, what is read as the user is the password.
  if (row) context.mistakes.add({ ...row, field: 'user', message: `this account ${fix}` });
  else context.checked.report(path, `the account ${account.user} ${fix}`);
}
