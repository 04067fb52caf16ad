import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { stringify } from 'yaml';
import { Program } from './process.ts';

const COMMAND = fileURLToPath(new URL('../../../bin/offhook.js', import.meta.url));

/** One `offhook run` of the built package, as a user starts it. */
export class OffhookRun extends Program {
  constructor() {
    super('offhook run');
  }

  /** `profile` is YAML, or what to write as YAML. */
  async open({ profile, filters = [], environment = {} }) {
    this.write('profile.yaml', typeof profile === 'string' ? profile : stringify(profile));
    const variables = Object.entries(environment).map(([name, value]) => `${name}=${value}`);
    const args = ['run', ...filters, '--dut', 'profile.yaml', '--out', 'results'];
    this.start('env', [...variables, process.execPath, COMMAND, ...args]);
    this.status = await this.exited;
    this.allureResults = join(this.folder, 'results', 'allure-results');
    this.summary = JSON.parse(readFileSync(join(this.folder, 'results', 'summary.json'), 'utf8'));
  }

  /** The run in brief. Failures and warnings are by spec id. */
  get outcome() {
    const { totals, tests, error } = this.summary;
    const having = (status) => tests.filter((test) => test.status === status);
    const warned = tests.filter(({ warnings }) => warnings.length > 0);
    return {
      status: this.status,
      error,
      passed: totals.passed,
      failed: Object.fromEntries(having('failed').map(({ id, reason }) => [id, reason])),
      skipped: having('skipped')
        .map(({ id }) => id)
        .toSorted(),
      warnings: Object.fromEntries(warned.map(({ id, warnings }) => [id, warnings.join('\n')])),
    };
  }
}
