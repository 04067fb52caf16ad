import { startProxyWithPhone } from '#reference';
import { cpSync, mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll, beforeAll } from 'vitest';
import { Device } from './device.ts';
import { config, Project } from './project.ts';

export const CHECKOUT = fileURLToPath(new URL('../../..', import.meta.url));

/** A test file from `cases/`. */
export function caseFile(name) {
  return readFileSync(new URL(`../cases/${name}.ts`, import.meta.url), 'utf8');
}

/** Copied, not linked: Vitest treats a package inside node_modules differently, and that is where users have it. */
function install(modules) {
  const { files } = JSON.parse(readFileSync(join(CHECKOUT, 'package.json'), 'utf8'));
  for (const path of ['package.json', ...files])
    cpSync(join(CHECKOUT, path), join(modules, 'offhook', path), { recursive: true });
  symlinkSync(join(CHECKOUT, 'node_modules'), join(modules, 'offhook/node_modules'), 'junction');
  symlinkSync(join(CHECKOUT, 'node_modules/vitest'), join(modules, 'vitest'), 'junction');
}

/** Projects that have this checkout's build installed, and devices for them. All last as long as the test file. */
export function useWorkspace() {
  const opened = [];
  let root;
  beforeAll(() => {
    root = realpathSync(mkdtempSync(join(tmpdir(), 'offhook-e2e-')));
    install(join(root, 'node_modules'));
  });
  afterAll(async () => {
    await Promise.all(opened.map((one) => one.close()));
    rmSync(root, { recursive: true, force: true });
  });

  function folder(files = {}, name = `project-${opened.length}`) {
    const project = new Project(join(root, name), join(root, 'node_modules'));
    mkdirSync(project.root, { recursive: true });
    opened.push(project);
    return project.write(files);
  }

  return {
    /** Nothing but `files`. */
    folder,
    /** With a package.json and a config, unless `files` has its own. */
    project: (files, name) =>
      folder({ 'package.json': '{ "type": "module" }', 'vitest.config.js': config(), ...files }, name),
    async device(options) {
      const device = new Device(await startProxyWithPhone(options));
      opened.push(device);
      return device;
    },
  };
}
