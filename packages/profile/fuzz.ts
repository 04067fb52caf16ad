import { validateHeaderName, validateHeaderValue } from 'node:http';
import { resolve } from 'node:path';
import { UsageError } from '#core';
import { checkAction, withSecrets } from './actions.ts';
import { attempt, locate, withoutUndefined, type Context } from './context.ts';
import type { FuzzInput, FuzzProfile, HttpAction } from './types.ts';

export async function resolveFuzz(
  input: FuzzInput,
  baseUrl: string | undefined,
  context: Context,
): Promise<FuzzProfile> {
  // The schema has turned each time into milliseconds.
  const { only, skip, findings, restart, health, ...numbers } = input as FuzzProfile;
  const request = async <Given extends HttpAction>(action: Given, key: string): Promise<Given> => {
    await checkAction(action, { allowed: [], required: [] }, baseUrl, ['fuzz', key], context);
    await attempt(['fuzz', key], context, () => checkSendable(action, baseUrl));
    return withSecrets(action, context);
  };
  return withoutUndefined({
    ...numbers,
    only: only?.length ? only : undefined,
    skip: skip?.length ? skip : undefined,
    findings: findings && resolve(locate(findings, context)),
    restart: restart?.http ? await request(restart, 'restart') : restart && placed(restart, context),
    health: health?.http && (await request(health, 'health')),
  });
}

/** A request that cannot be sent would look like a device that is down. */
function checkSendable({ http: { url = '', headers = {} } }: HttpAction, baseUrl = 'http://localhost'): void {
  if (!URL.canParse(url, baseUrl) || !/^https?:$/.test(new URL(url, baseUrl).protocol))
    throw new UsageError('its url is not a valid http or https URL.');
  try {
    for (const [name, value = ''] of Object.entries(headers)) {
      validateHeaderName(name);
      validateHeaderValue(name, value);
    }
  } catch {
    throw new UsageError('one of its headers has a character that HTTP does not allow there.');
  }
}

function placed(restart: { command: string }, { baseDirectory, secrets }: Context): FuzzProfile['restart'] {
  const held = [...secrets].filter((secret) => String(restart.command).includes(secret));
  return { ...restart, directory: resolve(baseDirectory), ...(held.length > 0 && { secrets: held }) };
}
