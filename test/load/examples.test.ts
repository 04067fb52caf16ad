import { startOf } from '#fixtures/load';
import { checkProfile } from '#profile';
import { Command } from 'commander';
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { planJob } from '../../fixtures/load/plan-job.ts';
import { SHIPPED } from '../../fixtures/load/shipped.ts';
import { describeLoad, optionsOf } from '../../packages/cli/load/flags.ts';

const START = 1_900_000_000;
const example = (path) => parse(readFileSync(new URL(`../../examples/${path}`, import.meta.url), 'utf8'));

/** The arguments that the shell would hand to Offhook. */
function argumentsOf(script, env = {}) {
  const printing = script.replace(/^exec node_modules\/\.bin\/offhook /, 'printf "%s\\n" ');
  expect(printing).not.toBe(script);
  return execFileSync('/bin/sh', ['-uc', printing], { env, encoding: 'utf8' }).trimEnd().split('\n');
}

async function shardOf(script, env) {
  const [name, ...args] = argumentsOf(script, { START_AT: String(START), ...env });
  const command = describeLoad(new Command()).exitOverride().parse(args, { from: 'user' });
  const options = optionsOf(command.opts());
  const profile = await checkProfile({ role: 'proxy', sip: { host: '127.0.0.1' } });
  const { part } = await planJob({ profile, run: {} }, [], [1], options);
  expect([name, command.args.map((scenario) => scenario in SHIPPED)]).toEqual(['load', [true]]);
  expect(startOf(options, START * 1000 - 1)).toBe(START * 1000);
  return { part, out: command.opts().out };
}

const FOUR = [0, 1, 2, 3].map((index) => ({ index, count: 4 }));

test('the Indexed Job runs every shard at once, each into a folder that the merge reads', async () => {
  const { spec } = example('kubernetes/job.yaml');
  const [container] = spec.template.spec.containers;
  const pods = Array.from({ length: spec.completions }, (_, index) => ({ JOB_COMPLETION_INDEX: String(index) }));
  const shards = await Promise.all(pods.map((env) => shardOf(container.args[0], env)));
  expect(spec).toMatchObject({ completionMode: 'Indexed', parallelism: spec.completions });
  expect(container.env.map(({ name }) => name)).toContain('START_AT');
  expect(shards).toEqual(FOUR.map((part) => ({ part, out: `/results/shard-${part.index + 1}` })));
  const merge = example('kubernetes/merge.yaml').spec.template.spec;
  expect(argumentsOf(merge.containers[0].args[0])).toEqual(['merge', '/results/shard-*', '--out', '/results/merged']);
  expect(merge.volumes).toEqual(spec.template.spec.volumes);
});

test('the CI matrix runs every shard, and uploads what the merge job reads', async () => {
  const { shard, merge } = example('ci/load.yml').jobs;
  const stepOf = ({ steps }) => steps.find(({ run }) => run?.includes('offhook'));
  const shards = await Promise.all(
    shard.strategy.matrix.shard.map((number) => shardOf(stepOf(shard).run, { SHARD: String(number) })),
  );
  expect(Object.keys(stepOf(shard).env)).toEqual(expect.arrayContaining(['SHARD', 'START_AT']));
  expect(shards).toEqual(FOUR.map((part) => ({ part, out: shard.steps.at(-1).with.path })));
  const { path, pattern } = merge.steps.find(({ uses }) => uses?.includes('download')).with;
  expect(argumentsOf(stepOf(merge).run)).toEqual([
    'merge',
    `${path}/${pattern}`,
    '--out',
    merge.steps.at(-1).with.path,
  ]);
});
