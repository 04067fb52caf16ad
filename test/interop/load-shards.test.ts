// One load in two shards, each in a network namespace of its own, against a Kamailio in a third.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';
import { LIFETIME_SECONDS, Program } from './harness/process.ts';
import { runTool, scratchFolder } from './harness/tools.ts';

const OFFHOOK = [process.execPath, fileURLToPath(new URL('../../bin/offhook.js', import.meta.url))];
const DEVICE = '10.77.0.1';
const SHARDS = ['10.77.0.11', '10.77.0.12'];
const CALLS = 61;
/** For both shards to load and register on a busy machine. */
const HEAD_START = 12_000;
const results = scratchFolder();

/** A registrar and proxy that prints each new request. */
const CONFIG = `#!KAMAILIO
children=1
disable_tcp=yes
auto_aliases=no
listen=udp:${DEVICE}:5060
${['tm', 'tmx', 'sl', 'rr', 'pv', 'xlog', 'usrloc', 'registrar', 'siputils'].map((name) => `loadmodule "${name}.so"`).join('\n')}
event_route[core:worker-one-init] { xlog("L_ALERT", "ready for traffic\\n"); }
request_route {
  if (method != "ACK" && t_precheck_trans()) exit;
  t_check_trans();
  xlog("L_ALERT", "seen $rm $si $fU $ci\\n");
  if (has_totag()) { if (loose_route()) t_relay(); exit; }
  if (method == "REGISTER") { save("location"); exit; }
  if (!lookup("location")) { sl_send_reply("404", "Not Found"); exit; }
  record_route();
  t_relay();
}
`;

function newProgram(name) {
  const program = new Program(name);
  onTestFinished(() => program.stop());
  return program;
}

async function openNamespace() {
  const holder = newProgram('a namespace');
  holder.start('unshare', ['--net', 'sh', '-c', `echo "pid $$."; exec sleep ${LIFETIME_SECONDS}`]);
  const [, pid] = await holder.until('it had a pid', () => /pid (\d+)\./.exec(holder.output));
  const enter = ['--target', pid, '--net'];
  const ip = (...commands) => runTool('nsenter', [...enter, 'ip', '-batch', '-'], commands.join('\n'));
  ip('link set lo up');
  return { pid, enter, ip };
}

/** The device's namespace has a bridge, with a cable to each shard's. Nothing leads anywhere else. */
async function openNetwork() {
  const [device, ...shards] = await Promise.all([DEVICE, ...SHARDS].map(openNamespace));
  device.ip('link add name lab type bridge', `address add ${DEVICE}/24 dev lab`, 'link set lab up');
  for (const [index, shard] of shards.entries()) {
    device.ip(
      `link add name cable${index} type veth peer name eth0 netns ${shard.pid}`,
      `link set cable${index} master lab up`,
    );
    shard.ip(`address add ${SHARDS[index]}/24 dev eth0`, 'link set eth0 up');
  }
  return { device, shards };
}

const summaryOf = (name) => JSON.parse(readFileSync(join(results, name, 'summary.json'), 'utf8'));

test("two shards, merged, come to the device's own count, and share no account", async () => {
  const network = await openNetwork();
  const kamailio = newProgram('Kamailio');
  const config = kamailio.write('kamailio.cfg', CONFIG);
  kamailio.start('nsenter', [...network.device.enter, 'kamailio', '-f', config, '-DD', '-E', '-Y', kamailio.folder]);
  await kamailio.printed('ready for traffic');

  const profile = {
    role: 'proxy',
    sip: { host: DEVICE, port: 5060 },
    accounts: [{ range: '1001-1040' }],
    allowDisruptive: true,
  };
  const dut = kamailio.write('dut.json', JSON.stringify(profile));
  const start = Date.now() + HEAD_START;
  const shards = network.shards.map(({ enter }, index) => {
    const shard = newProgram(`shard ${index + 1}`);
    const flags = `--cps 30 --calls ${CALLS} --shard ${index + 1}/2 --workers ${index + 1} --start-at ${new Date(start).toISOString()}`;
    const out = join(results, `shard-${index + 1}`);
    shard.start('nsenter', [
      ...enter,
      ...OFFHOOK,
      'load',
      'basic-call',
      '--no-html',
      '--dut',
      dut,
      '--out',
      out,
      ...flags.split(' '),
    ]);
    return shard;
  });
  for (const shard of shards) expect(await shard.exited, shard.tail).toBe(0);
  const merge = newProgram('offhook merge');
  merge.start(OFFHOOK[0], [
    OFFHOOK[1],
    'merge',
    join(results, 'shard-1'),
    join(results, 'shard-2'),
    '--out',
    join(results, 'merged'),
  ]);
  expect(await merge.exited, merge.tail).toBe(0);

  const seen = [...kamailio.output.matchAll(/seen (\w+) (\S+) (\S+) (\S+)/g)].map(([, method, host, user, callId]) => ({
    method,
    host,
    user,
    callId,
  }));
  const distinct = (key, fits) => [...new Set(seen.filter(fits).map((request) => request[key]))];
  const callsWith = (wanted, hosts = SHARDS) =>
    distinct('callId', ({ method, host }) => method === wanted && hosts.includes(host)).length;
  const merged = summaryOf('merged');
  expect([callsWith('INVITE'), callsWith('BYE')]).toEqual([CALLS, CALLS]);
  expect(merged.load).toEqual({ attempted: CALLS, succeeded: CALLS, failed: 0 });
  expect(merged.tests[0].load[0]).toMatchObject({ start, setup: { count: CALLS } });
  expect(SHARDS.map((host) => callsWith('INVITE', [host]))).toEqual([31, 30]);
  expect(['shard-1', 'shard-2'].map((name) => summaryOf(name).load.succeeded)).toEqual([31, 30]);
  const [first, second] = SHARDS.map((own) => distinct('user', ({ host }) => host === own));
  expect([first.length, second.length, first.filter((user) => second.includes(user))]).toEqual([20, 20, []]);
});
