// Each planted fault, among the planned cases near it. bench/faults.js gives each the whole default run, on five seeds.
import { readFileSync } from 'node:fs';
import { describe, expect } from 'vitest';
import { FAULTS } from './devices/index.js';
import { test } from './harness.ts';

/** The property, the cases to send, what must be found, and what the smallest message must be like. */
const EXPECTED = {
  'crash-1': ['robustness', 'OPTIONS Content-Length', 'OPTIONS Content-Length.value numeric: crashed', /Length: -1\r/],
  'crash-2': ['robustness', 'OPTIONS Via ', 'OPTIONS Via repeated: crashed', /SIP\/2.0\r\n(?:Via: .*\r\n){17}From/],
  'crash-3': ['robustness', 'OPTIONS Call-ID', 'OPTIONS Call-ID.value long: crashed', /Call-ID: .{256}\r/],
  'crash-4': ['robustness', 'INVITE sdp.m.format', 'INVITE sdp.m.format long: crashed', /AVP 0999 8/],
  'crash-5': ['robustness', 'UPDATE Contact', 'UPDATE Contact missing: crashed', /^(?![^]*Contact)UPDATE/],
  'crash-6': ['sequences', 'rings > BYE', 'INVITE that rings > BYE > CANCEL: crashed', /\nCANCEL sip/],
  'hang-1': ['robustness', 'INVITE From.display del', 'INVITE From.display delimiter: stopped answering', /fuzzer </],
  'hang-2': [
    'sequences',
    'ACK > re-INVITE > UPDATE > BYE',
    'INVITE > re-INVITE > UPDATE: stopped answering',
    /\nUPDATE/,
  ],
  'acceptance-1': ['robustness', 'MESSAGE Auth', 'MESSAGE Authorization.response empty: accepted it', /response=""/],
  'acceptance-2': ['robustness', 'BYE From.tag', 'BYE From.tag wrong: accepted it', /^BYE/],
  'acceptance-3': ['robustness', 'OPTIONS CSeq', 'OPTIONS CSeq.number numeric: accepted it', /CSeq: 4294967296/],
  'leak-1': ['sequences', 'INVITE > BYE > ACK', 'INVITE > BYE: left a call behind', /\nBYE/],
  'leak-2': ['robustness', 'INVITE sdp.v', 'INVITE sdp.v.value', /^INVITE/],
  'malformed-1': ['equivalence', 'OPTIONS From', 'OPTIONS From awkward name: answered badly', /\\"O/],
  'misread-1': ['equivalence', 'OPTIONS CSeq', 'OPTIONS CSeq folded by tab: answered differently', /CSeq:\r\n\t/],
  'health-1': [
    'robustness',
    'INVITE From.display enc',
    'INVITE From.display encoding: became unhealthy',
    /fuzzer[\xfe\xff]"/,
  ],
};

describe.concurrent('a planted fault', { timeout: 300_000 }, () => {
  test.for(FAULTS.map(({ name }) => name))('%s is found, shrunk and replayed', async (name, { device, fuzzed }) => {
    const [property, only, expected, smallest] = EXPECTED[name];
    const [faulty, healthy] = [await device(name), await device()];
    const profile = faulty.profile('udp', { restart: true });
    // Each step of shrinking a leak waits for the phone to be free again.
    const settings = { probeTimeout: '2s', shrinkTime: name === 'leak-2' ? '1s' : '10min' };
    const options = { only: [only], skip: only.startsWith('INVITE ') && property === 'robustness' ? ['-INVITE'] : [] };

    const run = await fuzzed(profile, (fuzz) => fuzz[property](options), { settings });
    const finding = run.findings.find(({ level }) => level === 'MUST');
    expect(run.error?.name, run.error?.stack).toBe('StepFailure');
    expect(`${finding.name}: ${finding.fault}`).toContain(expected);
    expect(readFileSync(finding.file, 'latin1')).toMatch(smallest);

    await faulty.restart();
    const replay = { replay: finding.file, settings };
    const again = await fuzzed(faulty.profile(), (fuzz) => fuzz.replay(), replay);
    expect(again.found).toContain(`${finding.name}: ${finding.fault}`);
    expect(again.error.message).toContain(finding.name);
    const mended = await fuzzed(healthy.profile(), (fuzz) => fuzz.replay(), replay);
    expect(mended).toMatchObject({ error: undefined, found: [], warnings: [], cases: 1 });
  });
});
