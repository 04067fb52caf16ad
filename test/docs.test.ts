import { checkProfile, loadProfile, loadSettings } from '#profile';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { CHECKOUT, useWorkspace } from './e2e/harness/workspace.ts';

const workspace = useWorkspace();
const pages = [
  'README.md',
  ...readdirSync(join(CHECKOUT, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
const read = (page) => readFileSync(join(CHECKOUT, page), 'utf8');

function blocks(language) {
  const fence = new RegExp(`^\`\`\`${language}\\n([^]*?)^\`\`\`$`, 'gm');
  return pages.flatMap((page) =>
    [...read(page).matchAll(fence)].map(([, text], index) => ({ name: `${basename(page, '.md')}-${index + 1}`, text })),
  );
}

test('every TypeScript example compiles and passes, under the example config', async () => {
  const isConfig = ({ text }) => text.startsWith('// vitest.config.mts');
  const examples = blocks('ts').map((block) => [
    isConfig(block) ? 'vitest.config.mts' : `${block.name}.test.ts`,
    block.text,
  ]);
  const tsconfig = JSON.parse(read('fixtures/data/init/tsconfig.json.txt'));
  tsconfig.compilerOptions.typeRoots = [join(CHECKOUT, 'node_modules/@types')];
  const project = workspace.folder({ ...Object.fromEntries(examples), 'tsconfig.json': JSON.stringify(tsconfig) });

  const compiled = await project.start(process.execPath, [join(CHECKOUT, 'node_modules/typescript/bin/tsc')]).ended;
  expect(compiled).toMatchObject({ status: 0, output: '' });

  const { status, output } = await project.vitest(['--no-isolate']);
  expect(status, output).toBe(0);
  expect(output).toContain(`Test Files  ${examples.length - 1} passed`);
}, 180_000);

test.for(blocks('yaml'))('the YAML example $name loads', async ({ text }) => {
  const project = workspace.folder({ 'example.yaml': text, 'accounts.csv': blocks('csv')[0].text });
  const loaders = {
    '# offhook.settings.yaml': loadSettings,
    '# known.yaml': (knownDeviations) => checkProfile({ role: 'proxy', knownDeviations }),
  };
  const load = Object.entries(loaders).find(([start]) => text.startsWith(start))?.[1] ?? loadProfile;
  expect(Object.keys(await load(project.path('example.yaml')))).not.toEqual([]);
});

test.for(pages)('every link in %s leads somewhere', (page) => {
  const anchorsOf = (text) =>
    [...text.matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replaceAll(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const broken = [...read(page).matchAll(/(?:\]\(|src=")(?!https?:)([\w./-]*)(?:#([\w-]+))?[)"]/g)].filter(
    ([, file, anchor]) => {
      const target = file ? join(dirname(page), file) : page;
      return !existsSync(join(CHECKOUT, target)) || (anchor && !anchorsOf(read(target)).includes(anchor));
    },
  );
  expect(broken.map(([link]) => link)).toEqual([]);
});
