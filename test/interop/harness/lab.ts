import { join } from 'node:path';
import { parseUri } from '#sip';
import { expect } from 'vitest';
import { writeAllureResults } from '../../../reporters/allure/results.ts';
import { resultOf, runOf } from '../../../reporters/testing/journals.ts';
import { test as base } from '../../support/rig.ts';
import { Baresip, ExampleBaresip } from './baresip.ts';
import { Coturn } from './coturn.ts';
import { Kamailio } from './kamailio.ts';
import { OffhookRun } from './offhook.ts';
import { Program } from './process.ts';
import { Sipp } from './sipp.ts';
import { dissectCaptures, messagesCounted } from './tshark.ts';

/** The programs of one test. */
class Peers {
  programs = [];

  kamailio = (options) => this.#open(new Kamailio(), options);
  baresip = (options) => this.#open(new Baresip(), options);
  exampleBaresip = () => this.#open(new ExampleBaresip());
  coturn = (options) => this.#open(new Coturn(), options);
  sipp = (options) => this.#open(new Sipp(), options);
  offhookRun = (options) => this.#open(new OffhookRun(), options);

  async #open(program, options) {
    this.programs.push(program);
    await program.open(options);
    return program;
  }
}

/** `files` are the captures to read, if not all. */
export async function expectSoundCaptures(allureResults, counters, files) {
  const messages = messagesCounted(counters);
  expect(messages, 'the messages counted').toBeGreaterThan(0);
  expect(await dissectCaptures(allureResults, files), "tshark's reading of the captures").toEqual({
    messages,
    faults: [],
  });
}

/** Ends the test's parties while their peers still run, and expects a pass with these warnings and a sound capture. */
export async function expectPass(rig, warnings = []) {
  expect(await rig.verdict(), 'our verdict').toBeUndefined();
  expect(rig.warnings, 'our warnings').toEqual(warnings);
  const scratch = new Program('the report');
  try {
    const folder = join(scratch.folder, 'allure-results');
    const journal = { ...rig.journal, log: rig.session.settings.log };
    writeAllureResults(runOf([resultOf({ journal })]), folder);
    await expectSoundCaptures(folder, rig.journal.counters);
  } finally {
    await scratch.stop();
  }
}

export function addressOf(party) {
  const { host, port } = parseUri(party.contact);
  return { host, port };
}

export const test = base.extend({
  peers: async ({ task }, use) => {
    const peers = new Peers();
    await use(peers);
    if (task.result?.state === 'fail') for (const { tail } of peers.programs) console.error(tail);
    await Promise.all(peers.programs.map((program) => program.stop()));
  },
});
