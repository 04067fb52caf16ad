import { UsageError } from '#core';
import type { Path } from '#files';
import { attempt, type Context } from './context.ts';
import type { Action } from './types.ts';

const PLACEHOLDER = /\{([a-z]\w*)\}/gi;
/** As other tools write one. It would go to the device as it stands. */
const MISWRITTEN = /\{\{ *\$?([a-z]\w*) *\}\}|\{(?=[ $]|\w+ ) *\$?([a-z]\w*) *\}/i;

/** Every text of an action that may hold placeholders. */
function textsOf(action: Action): string[] {
  if (!('http' in action)) return [action.dial, action.digits ?? ''];
  const { url, json, xml, form, headers } = action.http ?? {};
  return [url, json, xml, ...Object.values(form ?? {}), ...Object.values(headers ?? {})].map((text) => text ?? '');
}

function secretsIn(action: Action, { secrets }: Context): string[] {
  const texts = action.http ? textsOf(action) : [];
  return [...secrets].filter((secret) => texts.some((text) => String(text).includes(secret)));
}

export function placeholdersIn(text: unknown): string[] {
  return [...String(text).matchAll(PLACEHOLDER)].map(([, name]) => name as string);
}

/** Replaces each `{name}`. */
export function fillPlaceholders(text: string, valueOf: (name: string) => string): string {
  return text.replaceAll(PLACEHOLDER, (_, name: string) => valueOf(name));
}

export interface Placeholders {
  readonly allowed: readonly string[];
  /** Without these, the action could not do what a spec takes it to. */
  readonly required: readonly string[];
}

function braced(names: readonly string[]): string {
  return names.map((name) => `{${name}}`).join(', ');
}

export function checkPlaceholders(used: readonly string[], { allowed, required }: Placeholders): void {
  const unknown = used.find((name) => !allowed.includes(name));
  if (unknown !== undefined)
    throw new UsageError(`{${unknown}} means nothing here.${allowed.length > 0 ? ` Use ${braced(allowed)}.` : ''}`);
  const missing = required.filter((name) => !used.includes(name));
  if (missing.length > 0) throw new UsageError(`must hold ${braced(missing)}.`);
}

function checkRequest({ url, json, xml, form }: NonNullable<Action['http']>, baseUrl: string | undefined): void {
  if (url !== undefined && baseUrl === undefined && !/^https?:\/\//i.test(url))
    throw new UsageError('its url is relative, and the profile has no http.baseUrl.');
  if ([json, xml, form].filter((body) => body !== undefined).length > 1)
    throw new UsageError('a request has one body: give json, xml or form.');
  try {
    if (typeof json === 'string') JSON.parse(json);
  } catch {
    throw new UsageError('its json is not valid JSON. A placeholder stands inside a string: {"to": "{target}"}.');
  }
}

/** The checks that a schema cannot make. */
export async function checkAction(
  action: Action,
  placeholders: Placeholders | undefined,
  baseUrl: string | undefined,
  path: Path,
  context: Context,
): Promise<void> {
  await attempt(path, context, () => {
    // The messages below would quote a part of it.
    if (secretsIn(action, context).some((secret) => placeholdersIn(secret).length > 0 || MISWRITTEN.test(secret)))
      throw new UsageError('a secret from the environment has a word in braces, which reads as a placeholder.');
    const [miswritten, ...names] = MISWRITTEN.exec(textsOf(action).join('\n')) ?? [];
    if (miswritten) throw new UsageError(`write {${names.join('')}}, not ${miswritten}.`);
    if (action.http) checkRequest(action.http, baseUrl);
    if (placeholders && (action.http ?? action.dial))
      checkPlaceholders(textsOf(action).flatMap(placeholdersIn), placeholders);
  });
}

/** Adds the secrets from the environment that a request holds, so that they are masked wherever they stand. */
export function withSecrets<Given extends Action>(action: Given, context: Context): Given {
  const secrets = secretsIn(action, context);
  return secrets.length > 0 ? { ...action, secrets } : action;
}
