import { readdirSync, readFileSync } from 'node:fs';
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

  /** `dut` is the path of a profile. Or `profile` is YAML, or what to write as YAML. A `nice` run gives way to others. */
  async open({ dut, profile, filters = [], environment = {}, nice = false }) {
    dut ??= this.write('profile.yaml', typeof profile === 'string' ? profile : stringify(profile));
    const variables = Object.entries(environment).map(([name, value]) => `${name}=${value}`);
    const args = ['run', ...filters, '--dut', dut, '--out', 'results'];
    this.start('env', [...variables, ...(nice ? ['nice'] : []), process.execPath, COMMAND, ...args]);
    this.status = await this.exited;
    this.allureResults = join(this.folder, 'results', 'allure-results');
    this.summary = JSON.parse(readFileSync(join(this.folder, 'results', 'summary.json'), 'utf8'));
  }

  /** The run in brief. Failures, warnings and skips are by spec id. */
  get outcome() {
    const { totals, tests, error } = this.summary;
    const reasons = (status) =>
      Object.fromEntries(tests.filter((test) => test.status === status).map(({ id, reason }) => [id, reason]));
    const warned = tests.filter(({ status, warnings }) => status !== 'known' && warnings.length > 0);
    return {
      status: this.status,
      error,
      passed: totals.passed,
      ran: totals.passed + totals.failed + totals.known,
      failed: reasons('failed'),
      skipped: reasons('skipped'),
      warnings: Object.fromEntries(warned.map(({ id, warnings }) => [id, warnings.join('\n')])),
    };
  }

  /** The names of the captures of the specs that `fits` takes, and the sums of those specs' own counters. */
  capturesOf(fits) {
    const read = (name) => readFileSync(join(this.allureResults, name), 'utf8');
    const attachments = readdirSync(this.allureResults)
      .filter((name) => name.endsWith('-result.json'))
      .map((name) => JSON.parse(read(name)))
      .filter(({ name }) => fits(name.split(' ')[0]))
      .flatMap((result) => result.attachments ?? []);
    const named = (wanted) => attachments.filter(({ name }) => name === wanted).map(({ source }) => source);
    const counters = {};
    for (const source of named('Counters and outputs'))
      for (const [, name, count] of read(source).matchAll(/^ +(sip\.\S+) +(\d+)$/gm))
        counters[name] = (counters[name] ?? 0) + Number(count);
    return { files: named('Capture'), counters };
  }
}
