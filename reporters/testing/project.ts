import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { onTestFinished } from 'vitest';
import { packJournal } from '../index.ts';
import { folderWith } from './folders.ts';
import { DEVICE } from './journals.ts';

const VITEST = dirname(createRequire(import.meta.url).resolve('vitest/package.json'));
/** What ships, as `npm test` has just built it. */
export const BUILT_REPORTERS = new URL('../../dist/reporters/index.js', import.meta.url).href;

/** Source text for a test to assign to `task.meta.offhookJournal`. */
export const packed = (journal) => JSON.stringify(packJournal(journal, journal.log));

/** A Vitest project with our reporters. `options` and `config` are source text, spliced into object literals. */
export function projectWith(files, { options = '', config = '' } = {}) {
  const root = folderWith({
    ...files,
    'package.json': '{ "type": "module" }',
    'vitest.config.js': `
      const { createReporters } = await import(${JSON.stringify(BUILT_REPORTERS)});
      const options = { outDir: 'out', html: false, device: () => (${JSON.stringify(DEVICE)}), interrupted: () => false };
      const configureVitest = async ({ vitest }) => {
        globalThis.vitest = vitest;
        vitest.config.reporters.push(...(await createReporters({ ...options, ${options} })));
      };
      export default {
        plugins: [{ name: 'reports', configureVitest }],
        test: { globals: true, reporters: ['default'], ${config} },
      };`,
  });
  mkdirSync(join(root, 'node_modules'));
  symlinkSync(VITEST, join(root, 'node_modules', 'vitest'), 'junction');
  const read = (path) => readFileSync(join(root, 'out', path), 'utf8');
  const summary = () => JSON.parse(read('summary.json'));
  return {
    root,
    read,
    summary,
    verdicts: () => summary().tests.map(({ name, status, reason }) => [name, status, reason]),
    start: (...args) => startVitest(root, args),
    run: (...args) => startVitest(root, ['run', ...args]).ended,
  };
}

function startVitest(cwd, args) {
  const inherited = Object.entries(process.env).filter(([name]) => !/^(VITEST|CI$|FORCE_COLOR$)/.test(name));
  const env = { ...Object.fromEntries(inherited), NO_COLOR: '1' };
  const child = spawn(process.execPath, [join(VITEST, 'vitest.mjs'), ...args], { cwd, env });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) {
    stream.setEncoding('utf8').on('data', (text) => {
      output += text;
      child.emit('output');
    });
  }
  const ended = once(child, 'close').then(([code]) => ({ code, output }));
  onTestFinished(async () => {
    child.kill();
    await ended;
  });
  const count = (text) => output.split(text).length - 1;
  async function printed(text, times = 1) {
    while (count(text) < times) {
      if (await Promise.race([once(child, 'output').then(() => false), ended])) throw new Error(`Ended:\n${output}`);
    }
  }
  return { ended, printed, count };
}
