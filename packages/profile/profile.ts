import { dirname } from 'node:path';
import type { SettingsInput } from '#core';
import { checkData, inlineDocument, Mistakes, readDocument, type DataDocument } from '#files';
import { resolveAccounts } from './accounts.ts';
import { attempt, locate, noticingSecrets, withoutUndefined, type Context } from './context.ts';
import { resolveDeviations } from './deviations.ts';
import { resolveFuzz } from './fuzz.ts';
import { PROFILE_SCHEMA, schemas } from './schemas.ts';
import { resolveHttp, resolveMedia, resolveSip } from './sections.ts';
import { finishSettings, readSettings } from './settings.ts';
import { resolveControls } from './services.ts';
import type { DeviceTimers, Numbers, Profile, ProfileInput } from './types.ts';

const DEFAULT_TIMERS: DeviceTimers = { t1: 500, t2: 4000, noAnswer: 20_000, sessionInterval: 90_000 };

type Environment = Readonly<Record<string, string | undefined>>;

export interface CheckProfileOptions {
  /** What relative paths start from. The default is the working directory. */
  readonly baseDirectory?: string | undefined;
  /** Where `${NAME}` is looked up. The default is `process.env`. */
  readonly env?: Environment | undefined;
}

/** Reads a YAML or JSON profile and the files that it names. One `UsageError` lists all that is wrong. */
export async function loadProfile(path: string, env: Environment = process.env): Promise<Profile> {
  return resolveProfile(await readDocument(path, 'profile'), dirname(path), env);
}

/** As `loadProfile`, for a profile that is written in code. */
export async function checkProfile(input: ProfileInput, options: CheckProfileOptions = {}): Promise<Profile> {
  const { baseDirectory = '.', env = process.env } = options;
  return resolveProfile(inlineDocument(input, 'inline profile'), baseDirectory, env);
}

/** One of the profile's numbers. A phone's own number answers, unless the profile names another. */
export function numberOf({ numbers, role, sip }: Profile, name: keyof Numbers): string | undefined {
  return numbers[name] ?? (name === 'answer' && role === 'ua' ? sip?.user : undefined);
}

async function resolveProfile(document: DataDocument, baseDirectory: string, env: Environment): Promise<Profile> {
  const secrets = new Set<string>();
  const environment = noticingSecrets(env, secrets);
  const mistakes = new Mistakes();
  const checked = await checkData(document, { schemas, schema: PROFILE_SCHEMA, mistakes, environment });
  const context = { checked, mistakes, baseDirectory, secrets };
  // Any field may be missing here, if it was wrong. Then the profile is never returned.
  const input = checked.value as unknown as ProfileInput;
  const sip = input.sip && (await resolveSip(input.sip, context));
  const media = input.media && (await resolveMedia(input.media, context));
  const http = input.http && (await resolveHttp(input.http, context));
  const accounts = await resolveAccounts(input.accounts ?? [], sip?.domain, context);
  const profile = withoutUndefined({
    name: input.name ?? sip?.host ?? 'device',
    role: input.role,
    sip,
    media,
    http,
    ...(await resolveControls(input, { accounts, http }, context)),
    features: { ...input.features },
    numbers: { ...input.numbers },
    // The schema has turned each time into milliseconds.
    timers: { ...DEFAULT_TIMERS, ...(input.timers as Partial<DeviceTimers>) },
    parallel: input.parallel,
    allowDisruptive: input.allowDisruptive ?? false,
    fuzz: input.fuzz && (await resolveFuzz(input.fuzz, http?.baseUrl, context)),
    settings: await resolveSettings(input.settings ?? {}, context),
    knownDeviations: await resolveDeviations(input.knownDeviations, context),
  });
  mistakes.throwIfAny('profile');
  return profile;
}

async function resolveSettings(input: SettingsInput | string, context: Context): Promise<SettingsInput> {
  if (typeof input !== 'string') return finishSettings(input, ['settings'], context.checked);
  const read = async (): Promise<SettingsInput> =>
    readSettings(await readDocument(locate(input, context), 'settings file'), context.mistakes);
  return (await attempt(['settings'], context, read)) ?? {};
}
