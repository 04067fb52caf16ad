import { execFile } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { readCapture } from '#net';

const execute = promisify(execFile);

const WARNING = 0x60_0000;
const FIELDS = ['sip.CSeq.method', '_ws.malformed', '_ws.expert.severity', '_ws.expert.message', '_ws.col.Info'];

async function flowsIn(file) {
  const flows = new Set();
  for await (const { source, destination } of readCapture([readFileSync(file)]))
    if (source) flows.add([source.port, destination.port].toSorted().join());
  return flows;
}

/** tshark is slow to start, so captures are read together, except those whose connections it would mix up. */
async function batchesOf(files) {
  const batches = [];
  for (const file of files) {
    const flows = [...(await flowsIn(file))];
    let batch = batches.find(({ used }) => !flows.some((flow) => used.has(flow)));
    if (!batch) batches.push((batch = { files: [], used: new Set() }));
    batch.files.push(file);
    for (const flow of flows) batch.used.add(flow);
  }
  return batches.map((batch) => batch.files);
}

async function dissect(files, folder) {
  const merged = join(folder, 'merged.pcapng');
  const options = { env: { ...process.env, WIRESHARK_CONFIG_DIR: folder }, maxBuffer: 1 << 26 };
  await execute('mergecap', ['-a', '-w', merged, ...files], options);
  const output = ['-T', 'fields', ...FIELDS.flatMap((field) => ['-e', field])];
  const { stdout } = await execute('tshark', ['-n', '-r', merged, ...output], options);
  return stdout
    .split('\n')
    .filter(Boolean)
    .map((row) => row.split('\t'));
}

/** What tshark makes of the captures in an `allure-results` folder: how many SIP messages, and what it objects to. */
export async function dissectCaptures(folder, names = readdirSync(folder)) {
  const files = names.flatMap((name) => (name.endsWith('.pcap') ? join(folder, name) : []));
  const found = { messages: 0, faults: [] };
  for (const batch of await batchesOf(files)) {
    for (const [method, malformed, severities, remarks, summary] of await dissect(batch, folder)) {
      if (method) found.messages += 1;
      if (malformed || severities.split(',').some((severity) => Number(severity) >= WARNING))
        found.faults.push(`${summary}: ${remarks}`);
    }
  }
  return found;
}

/** The SIP messages that were sent and received, repeats included. */
export function messagesCounted(counters) {
  return Object.entries(counters)
    .filter(([name]) => /^sip\.(?:sent|received|retransmissions)\./.test(name))
    .reduce((sum, [, count]) => sum + count, 0);
}
