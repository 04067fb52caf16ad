import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { PACKAGE_ROOT } from './catalogue.ts';

const CONFIG = 'vitest.config.mts';
const FILES = [CONFIG, 'offhook.yaml', 'tests/call.test.ts', 'tsconfig.json'];

function create(file: string): void {
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, readFileSync(join(PACKAGE_ROOT, 'fixtures/data/init', `${file}.txt`)), { flag: 'wx' });
}

/** Adds what a project needs to run a first test. A file that is there already is left as it is. */
export function init(): number {
  const ownConfig = readdirSync('.').find((name) => /^vite(?:st)?\.config\.[cm]?[jt]s$/.test(name));
  for (const file of FILES) {
    const existing = file === CONFIG ? ownConfig : existsSync(file) ? file : undefined;
    if (!existing) create(file);
    console.log(existing ? `kept     ${existing}` : `created  ${file}`);
  }
  if (ownConfig && !readFileSync(ownConfig, 'utf8').includes('offhook/config')) {
    console.log(
      `\nAdd the plugin to ${ownConfig}:\n  import { offhook } from 'offhook/config';\n  plugins: [offhook()],`,
    );
  }
  console.log('\nRun the test on the embedded device:  npx vitest run');
  console.log('Then describe your own in offhook.yaml: OFFHOOK_DUT=offhook.yaml npx vitest run');
  return 0;
}
