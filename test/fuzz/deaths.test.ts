import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect } from 'vitest';
import { test } from './harness.ts';

const NEGATIVE_LENGTH = { only: ['OPTIONS Content-Length.value numeric', 'MESSAGE '] };

describe.concurrent('a device that dies', () => {
  test('is named the message that did it, and is then sent nothing but probes', async ({ device, fuzzed, outDir }) => {
    const phone = await device('crash-1');
    const run = await fuzzed(phone.profile(), async (fuzz) => {
      await fuzz.sip(NEGATIVE_LENGTH).catch(() => {});
      await fuzz.sequences();
    });
    const [{ file }] = run.findings;

    expect(run.failures[0].replace(/\d\.\d{3} s|:\d{4,5}\b/g, '').split('\n')).toEqual(
      expect.arrayContaining([
        'OPTIONS Content-Length.value numeric: the device crashed. Its SIP port is closed.',
        '  Change:   Content-Length.value: set "-1"',
        '            - Content-Length: 0',
        '            + Content-Length: -1',
        '  Ladder:     caller -> 127.0.0.1  OPTIONS',
        `  Message:  ${file} (${readFileSync(file).length} bytes)`,
        '  Seed:     1',
        `  Replay:   npx offhook run --dut '/lab/my lab.yaml' --replay ${file.replace(/sip$/, 'json')}`,
      ]),
    );
    expect(readdirSync(join(outDir, 'findings'))).toHaveLength(2);
    expect(run.counters['fuzz.cases.robustness']).toBe(2);
    expect(run.properties.map(({ property }) => property)).toEqual(['equivalence', 'robustness']);
    expect(run.notes).toContain('It stopped when the device went down, and the rest was not tried.');
    expect(run.error).toMatchObject({
      name: 'PreconditionError',
      message: 'The device went down earlier in this run.',
    });
  });

  test('over TCP is found too', async ({ device, fuzzed }) => {
    const run = await fuzzed((await device('crash-1')).profile('tcp'), (fuzz) => fuzz.robustness(NEGATIVE_LENGTH));
    expect(run.found).toEqual(['OPTIONS Content-Length.value numeric: crashed']);
  });

  test('meets its saved finding first the next time', async ({ device, fuzzed }) => {
    const phone = await device('crash-1');
    await fuzzed(phone.profile(), (fuzz) => fuzz.robustness(NEGATIVE_LENGTH));
    await phone.restart();
    const run = await fuzzed(phone.profile(), (fuzz) => fuzz.sip());
    expect(run.properties).toMatchObject([{ property: 'saved findings', cases: 1, findings: [{ fault: 'crashed' }] }]);
  });

  test('a while after the message has that message named by the replay', async ({ device, fuzzed }) => {
    const phone = await device('crash-3');
    const only = ['OPTIONS Call-ID.value long', 'OPTIONS CSeq'];
    const first = await fuzzed(phone.profile(), (fuzz) => fuzz.robustness({ only }));
    expect(first.failures[0]).toContain('an earlier one may have done it');
    await phone.restart();
    const again = await fuzzed(phone.profile(), (fuzz) => fuzz.replay());
    expect(again.found).toEqual(['OPTIONS Call-ID.value long: crashed']);
    expect(JSON.parse(readFileSync(again.findings[0].file.replace(/sip$/, 'json'), 'utf8')).earlier).toEqual([]);
  });

  test('is restarted, and the run goes on without the cases that are like that one', async ({ device, fuzzed }) => {
    const phone = await device('crash-1');
    const only = ['Content-Length.value numeric'];
    const run = await fuzzed(phone.profile('udp', { restart: true }), (fuzz) =>
      fuzz.robustness({ only: [...only, 'MESSAGE CSeq missing'], inDialog: false }),
    );
    expect(run.found).toEqual(['INVITE Content-Length.value numeric: crashed']);
    expect(run.notes.join('\n')).toMatch(/\d+ of the cases, which resemble one that brought the device down/m);
    const { rows } = run.properties[0].coverage[0];
    expect(rows.find(({ name }) => name === 'MESSAGE CSeq').counts[0]).toBe(1);
  });

  test('keeps its finding when the restart fails', async ({ device, fuzzed }) => {
    const settings = { restart: { command: 'echo no power; exit 3' } };
    const run = await fuzzed((await device('crash-1')).profile(), (fuzz) => fuzz.robustness(NEGATIVE_LENGTH), {
      settings,
    });
    expect(run.found).toEqual(['OPTIONS Content-Length.value numeric: crashed']);
    expect(run.error.message).toMatch(/Stopped: +fuzz.restart failed: .*3\.\n  \| no power/);
    expect(readFileSync(run.findings[0].file, 'utf8')).toContain('Content-Length: -1');
  });

  test('before the run fails it, and has no finding', async ({ device, fuzzed }) => {
    const phone = await device();
    const profile = phone.profile();
    await phone.close();
    const run = await fuzzed(profile, (fuzz) => fuzz.sip());
    expect(run.failures).toEqual(['healthy cannot be fuzzed: it is not well at the start. Its SIP port is closed.']);
  });

  test('is no known deviation unless the match says that it dies', async ({ device, fuzzed }) => {
    const isSaved = async (...known) => {
      const run = await fuzzed(
        (await device('crash-1')).profile(),
        (fuzz) => fuzz.robustness({ ...NEGATIVE_LENGTH, saved: false }),
        { known },
      );
      return run.findings[0].file !== undefined;
    };
    expect(await isSaved('Content-Length.value numeric')).toBe(true);
    expect(await isSaved('Content-Length.value numeric: the device crashed')).toBe(false);
  });

  test('is not cleared by a replay under other conditions, or into another fault', async ({ device, fuzzed }) => {
    const [phone, healthy] = [await device('crash-1'), await device()];
    const [{ file }] = (await fuzzed(phone.profile(), (fuzz) => fuzz.robustness(NEGATIVE_LENGTH))).findings;
    const overTcp = await fuzzed(healthy.profile('tcp'), (fuzz) => fuzz.replay());
    expect(overTcp.warnings).toEqual([
      expect.stringMatching(/shows nothing: it was found over udp .* now sent over tcp/),
    ]);
    expect(overTcp.error.message).toMatch(/^No case could be sent/);

    const path = file.replace(/sip$/, 'json');
    writeFileSync(
      path,
      readFileSync(path, 'utf8').replaceAll('Content-Length.value', 'CSeq.number').replace('"-1"', '"4294967296"'),
    );
    const run = await fuzzed((await device('acceptance-3')).profile(), (fuzz) => fuzz.replay());
    expect(run.found).toEqual(['OPTIONS CSeq.number numeric: accepted it']);
  });
});
