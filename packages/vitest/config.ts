import { mergeConfig, type Plugin, type ViteUserConfig } from 'vitest/config';
import { createPlugin, type OffhookOptions } from './plugin.ts';

export { loadSettings, saveSettings, type ProfileInput as Profile } from '#profile';
export type { SettingsInput as Settings } from '#core';
export type { OffhookOptions };

/** The Vitest plugin, for the `plugins` of a config that you have already. */
export function offhook(options: OffhookOptions = {}): Plugin {
  return createPlugin(options);
}

/** A Vitest config with the plugin in it. Anything else for Vitest goes in the second argument. */
export function defineConfig(options: OffhookOptions = {}, config: ViteUserConfig = {}): ViteUserConfig {
  return mergeConfig({ plugins: [offhook(options)] }, config);
}
