import { DEFAULT_SETTINGS, mergeSettings, parseDuration, type Settings, type SettingsInput } from '#core';
import { checkData, inlineDocument, Mistakes, readDocument, writeDocument } from '#files';
import type { CheckedData, DataDocument, Path } from '#files';
import { schemas, SETTINGS_SCHEMA } from './schemas.ts';
import type { Profile } from './types.ts';

const FORMAT = 1;

export async function loadSettings(path: string): Promise<SettingsInput> {
  return settingsOrThrow(await readDocument(path, 'settings file'));
}

export async function checkSettings(input: unknown): Promise<SettingsInput> {
  return settingsOrThrow(inlineDocument(input, 'inline settings'));
}

/** Checks the settings, then writes them as YAML or JSON, by the extension. */
export async function saveSettings(path: string, settings: SettingsInput): Promise<void> {
  await writeDocument(path, 'settings file', { format: FORMAT, ...(await checkSettings(settings)) });
}

/** The profile knows its device best, so its settings come last. */
export function settingsFor({ timers, settings }: Profile, own: SettingsInput): Settings {
  const minSessionExpires = Math.min(DEFAULT_SETTINGS.sip.minSessionExpires, Math.floor(timers.sessionInterval / 1000));
  return [{ sip: { minSessionExpires } }, own, settings].reduce<Settings>(mergeSettings, DEFAULT_SETTINGS);
}

export async function readSettings(document: DataDocument, mistakes: Mistakes): Promise<SettingsInput> {
  const checked = await checkData(document, { schemas, schema: SETTINGS_SCHEMA, mistakes });
  return finishSettings(checked.value, [], checked);
}

/** The checks that a schema cannot make, on settings that have passed theirs. */
export function finishSettings(value: object, path: Path, checked: CheckedData): SettingsInput {
  const { format: _format, $schema: _schema, ...settings } = value as Record<string, unknown>;
  checkRandomTimes(settings, path, checked);
  return settings;
}

async function settingsOrThrow(document: DataDocument): Promise<SettingsInput> {
  const mistakes = new Mistakes();
  const settings = await readSettings(document, mistakes);
  mistakes.throwIfAny('settings');
  return settings;
}

function checkRandomTimes(value: unknown, path: Path, checked: CheckedData): void {
  if (typeof value !== 'object' || value === null) return;
  if (path.at(-1) !== 'random' || !Array.isArray(value)) {
    for (const [key, child] of Object.entries(value)) checkRandomTimes(child, [...path, key], checked);
    return;
  }
  const [low, high] = value.filter((bound) => typeof bound !== 'object').map((bound) => parseDuration(bound));
  if (low !== undefined && high !== undefined && low > high) checked.report(path, 'put the shorter time first.');
}
