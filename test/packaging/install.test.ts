import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { Project } from '../e2e/harness/project.ts';

const CHECKOUT = fileURLToPath(new URL('../..', import.meta.url));
const TSC = join(CHECKOUT, 'node_modules/typescript/bin/tsc');
const ENV = {
  // `npm run` has put this checkout's own commands there.
  PATH: process.env.PATH.split(delimiter)
    .filter((path) => !path.includes('node_modules'))
    .join(delimiter),
  npm_config_prefer_offline: 'true',
  npm_config_audit: 'false',
  npm_config_fund: 'false',
};

const root = realpathSync(mkdtempSync(join(tmpdir(), 'offhook-packaging-')));
const projects = [];

function folder(name, files = {}) {
  const project = new Project(join(root, name), join(root, name, 'node_modules'));
  mkdirSync(project.root);
  projects.push(project);
  return project.write(files);
}

/** Runs a command that must succeed. Returns what it printed. */
async function succeeds(project, file, ...args) {
  const { status, output } = await project.start(file, args, ENV).ended;
  expect(status, `${[file, ...args].join(' ')}\n${output}\n`).toBe(0);
  return output;
}

/** With `--no`, a command that is not installed is an error, and is not fetched. */
const npx = (project, ...args) => succeeds(project, 'npx', '--no', '--', ...args);

function expectSuitePassed(project, output) {
  const { totals, device } = project.summary();
  expect([totals.failed, totals.skipped, device.embedded]).toEqual([0, 0, true]);
  expect(totals.passed).toBeGreaterThanOrEqual(30);
  expect(output).toContain(`Report   ${project.path('offhook-results/report/index.html')}`);
  expect(project.read('offhook-results/report/index.html')).toContain('</html>');
}

/** The files that git does not ignore, as they are now, in a repository of their own. Building there leaves this checkout's dist/ alone. */
async function snapshot() {
  const origin = folder('origin');
  const tracked = execFileSync('git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard'], {
    cwd: CHECKOUT,
    encoding: 'utf8',
  }).split('\0');
  for (const file of tracked.filter((path) => path !== '' && existsSync(join(CHECKOUT, path))))
    cpSync(join(CHECKOUT, file), origin.path(file));
  const author = ['-c', 'user.name=Offhook', '-c', 'user.email=offhook@example.invalid', '-c', 'commit.gpgsign=false'];
  await succeeds(origin, 'git', 'init');
  await succeeds(origin, 'git', 'add', '.');
  await succeeds(origin, 'git', ...author, 'commit', '--message', 'Snapshot');
  return origin;
}

async function cloneAndPack(origin) {
  const clone = folder('clone');
  await succeeds(clone, 'git', 'clone', origin.root, '.');
  await succeeds(clone, 'npm', 'ci');
  await succeeds(clone, 'npm', 'pack', '--pack-destination', root);
  const { name, version } = JSON.parse(clone.read('package.json'));
  return { clone, tarball: join(root, `${name}-${version}.tgz`) };
}

let origin, packing;
beforeAll(async () => {
  origin = await snapshot();
  // Not awaited: installing from git need not wait for it.
  packing = cloneAndPack(origin);
  packing.catch(() => {});
});

afterAll(async () => {
  await Promise.all(projects.map((project) => project.close()));
  rmSync(root, { recursive: true, force: true });
});

describe.concurrent('a fresh clone', () => {
  test('passes npm start, prints where the report is, and stays clean', async () => {
    const { clone } = await packing;
    expectSuitePassed(clone, await succeeds(clone, 'npm', 'start'));
    expect(await succeeds(clone, 'git', 'status', '--porcelain')).toBe('');
  });

  test('packs no test, no test helper and no private key', async () => {
    const unpacked = folder('unpacked');
    await succeeds(unpacked, 'tar', '-xzf', (await packing).tarball);
    const files = unpacked.files('package');
    const hasKey = (file) =>
      /-----BEGIN [A-Z ]*PRIVATE KEY-----\s*(?:\\n)?[\w+/]{20}/.test(unpacked.read(`package/${file}`));
    expect(files).toEqual(expect.arrayContaining(['LICENSE', 'README.md', 'schemas/profile.schema.json']));
    expect(files.filter((file) => /(?:^|\/)(?:test|testing)\/|\.test\.(?!ts\.txt$)|\.(?:pem|key)$/.test(file))).toEqual(
      [],
    );
    expect(files.filter(hasKey)).toEqual([]);
  });

  test('says what to do if it was never built, as when npm may run no script', async () => {
    const { status, stderr } = await origin.start(process.execPath, ['bin/offhook.js', 'list']).ended;
    expect([status, stderr]).toEqual([2, expect.stringMatching(/^offhook: this copy has not been built\./)]);
  });
});

describe.concurrent.for([
  { from: 'a tarball', into: 'an empty folder', files: {}, source: async () => (await packing).tarball },
  {
    from: 'a git URL',
    into: 'a CommonJS project',
    files: { 'package.json': '{ "name": "lab", "type": "commonjs" }' },
    source: async () => `git+${pathToFileURL(origin.root)}`,
  },
])('installed from $from into $into', ({ into, files, source }) => {
  let project;
  beforeAll(async () => {
    project = folder(into, files);
    await succeeds(project, 'npm', 'install', await source());
    await npx(project, 'offhook', 'init');
  });

  test.sequential('offhook run passes specs of both suites, on all three devices', async () => {
    expectSuitePassed(project, await npx(project, 'offhook', 'run', 'SIP-REG-00', 'SIP-CALL', 'SIP-UA-00', 'SIP-PARK'));
  });

  test.sequential('after offhook init, vitest run passes', async () => {
    await npx(project, 'vitest', 'run');
    expect(project.verdicts()).toEqual({ 'a call is answered, held and ended': 'passed' });
    expect(project.has('offhook-results/report/index.html')).toBe(true);
  });

  test.sequential('the shipped clips, Opus and MP4 reading work', async () => {
    project.write({ 'tests/media.test.ts': readFileSync(new URL('media.test.ts.txt', import.meta.url)) });
    await npx(project, 'vitest', 'run', 'media');
    expect(project.verdicts()).toEqual({ 'speech and video cross a call': 'passed' });
  });

  test.sequential('the types accept what is right and refuse what is wrong', async () => {
    project.write({ 'types.ts': readFileSync(new URL('types.ts.txt', import.meta.url)) });
    const checked = await succeeds(project, process.execPath, TSC, '--listFiles');
    for (const file of ['types.ts', 'tests/call.test.ts', 'vitest.config.mts'])
      expect(checked).toContain(project.path(file));
  });

  test.sequential('our declarations have no error of their own', async () => {
    const { output } = await project.start(process.execPath, [TSC, '--skipLibCheck', 'false', '--listFiles']).ended;
    expect(output).toContain('node_modules/offhook/dist/packages/vitest/index.d.ts');
    expect(output.split('\n').filter((line) => /^node_modules\/offhook\/.*: error /.test(line))).toEqual([]);
  });
});
