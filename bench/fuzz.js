// How long the default `offhook run sip-fuzz` takes on healthy devices, and how fast the fuzzer is beside SIPp.
// Needs a build, unshare, ip, Kamailio and SIPp.
import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { inFolder, inRepository, OFFHOOK, offhookRun, startDevice } from './fuzz/lab.js';

const MOST_SECONDS = 120;
const LEAST_RATE = 500;
const ROUNDS = 3;
const SIPP_REQUESTS = 10_000;
const example = (name) => inRepository(`examples/kamailio/${name}`);
const KAMAILIO = {
  ...parse(readFileSync(example('offhook.yaml'), 'utf8')),
  knownDeviations: example('known-deviations.yaml'),
};
const SCENARIO = `<?xml version="1.0"?>
<scenario name="options">
<send retrans="500"><![CDATA[
OPTIONS sip:[remote_ip] SIP/2.0
Via: SIP/2.0/UDP [local_ip]:[local_port];branch=[branch]
Max-Forwards: 70
From: <sip:sipp@[local_ip]>;tag=[call_number]
To: <sip:[remote_ip]>
Call-ID: [call_id]
CSeq: 1 OPTIONS
Content-Length: 0
]]></send>
<recv response="200"/>
</scenario>`;

async function withDevice(name, work) {
  const device = await (name === 'kamailio'
    ? startDevice(['sh', example('start.sh')], 'ready for traffic')
    : startDevice([process.execPath, OFFHOOK, 'serve', '--device', name], '# Ready'));
  const profile = name === 'kamailio' ? KAMAILIO : parse(device.printed);
  return inFolder((folder) => work(profile, folder)).finally(device.stop);
}

function fail(why) {
  console.error(why);
  process.exitCode = 1;
}

/** One request at a time, as the fuzzer sends them. */
function sippRate(folder) {
  writeFileSync(join(folder, 'options.xml'), SCENARIO);
  const args = `127.0.0.1 -sf options.xml -i 127.0.0.1 -bind_local -p 5070 -users 1 -m ${SIPP_REQUESTS} -nostdin -timeout 120s`;
  const started = performance.now();
  const { status, stderr } = spawnSync('sipp', args.split(' '), { cwd: folder });
  if (status !== 0) throw new Error(`SIPp failed: ${stderr}`);
  return SIPP_REQUESTS / ((performance.now() - started) / 1000);
}

async function fuzzRate(profile, folder, fuzz) {
  const unlimited = { ...profile, fuzz: { rate: 100_000, ...fuzz } };
  const { properties, cases } = await offhookRun(folder, unlimited, 'SIP-FUZZ-003', '--seed', '1');
  return cases / (properties[0].duration / 1000);
}

const median = (figures) => figures.toSorted((a, b) => a - b)[figures.length >> 1];

console.log('| Device | Cases | Seconds | Findings that are not known |\n|---|---|---|---|');
for (const name of ['proxy', 'pbx', 'phone', 'kamailio']) {
  const run = await withDevice(name, (profile, folder) => offhookRun(folder, profile, 'sip-fuzz'));
  const complaints = run.tests.flatMap(({ status, reason, warnings }) => (status === 'failed' ? reason : warnings));
  console.log(`| ${name} | ${run.cases} | ${run.seconds.toFixed(0)} | ${complaints.length} |`);
  if (run.status !== 0 || complaints.length > 0) fail(complaints.join('\n'));
  if (run.seconds >= MOST_SECONDS) fail(`That took ${MOST_SECONDS} s or more.`);
}

const rounds = [];
for (let round = 0; round < ROUNDS; round += 1)
  await withDevice('kamailio', async (profile, folder) => {
    const sipp = sippRate(folder);
    const single = await fuzzRate(profile, folder, { skip: ['INVITE'], runs: 20_000 });
    rounds.push({ sipp, single, calls: await fuzzRate(profile, folder, { only: ['INVITE'] }) });
  });
console.log("\n| Against Kamailio | A second | Range | Over SIPp's |\n|---|---|---|---|");
const ROWS = { single: 'Mutated requests other than INVITE', calls: 'Mutated INVITEs', sipp: "SIPp's plain OPTIONS" };
for (const [key, title] of Object.entries(ROWS)) {
  const rates = rounds.map((round) => Math.round(round[key]));
  const ratio = median(rounds.map((round) => round[key] / round.sipp)).toFixed(2);
  console.log(`| ${title} | ${median(rates)} | ${Math.min(...rates)} to ${Math.max(...rates)} | ${ratio} |`);
}
if (median(rounds.map(({ single }) => single)) < LEAST_RATE) fail(`That is under ${LEAST_RATE} cases a second.`);
