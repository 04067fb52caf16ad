import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { fc, sipRequest } from 'offhook/fuzz';
import { describe, expect } from 'vitest';
import { test } from './harness.ts';

const CLEAN = { error: undefined, found: [], warnings: [] };

describe.concurrent('the fuzz fixture', () => {
  test('plans each class that applies for a field, and shows what was not reached', async ({ device, fuzzed }) => {
    const run = await fuzzed((await device()).profile(), (fuzz) => fuzz.robustness({ only: ['BYE CSeq.number'] }));
    const [{ columns, rows }] = run.properties[0].coverage;
    const tried = (name, keeps) => columns.filter((_, at) => keeps(rows.find((row) => row.name === name).counts[at]));
    expect(run).toMatchObject(CLEAN);
    const classes = ['missing', 'empty', 'long', 'numeric', 'wrong', 'encoding', 'delimiter', 'truncated'];
    expect(tried('BYE CSeq.number', (count) => count > 0)).toEqual(classes);
    expect(tried('BYE CSeq.number', (count) => count === null)).toEqual(['repeated', 'length']);
    expect(tried('INVITE CSeq.number', (count) => count === 0)).toEqual(classes);
  });

  test('sends the same random cases for the same seed, and others for another', async ({ device, fuzzed }) => {
    const profile = (await device()).profile();
    const reached = async (seed) => {
      const options = { seed, runs: 400, only: ['OPTIONS '], inDialog: false };
      const run = await fuzzed(profile, (fuzz) => fuzz.robustness({ ...options, skip: ['missing', 'empty', 'wrong'] }));
      expect(run).toMatchObject({ ...CLEAN, properties: [{ seed }] });
      return run.properties[0].coverage;
    };
    const first = await reached(7);
    expect(await reached(7)).toEqual(first);
    expect(await reached(8)).not.toEqual(first);
  });

  test('keeps to its rate', async ({ device, fuzzed }) => {
    const run = await fuzzed((await device()).profile(), (fuzz) =>
      fuzz.equivalence({ only: ['OPTIONS CSeq'], rate: 25 }),
    );
    expect(run.cases).toBeGreaterThan(10);
    // A busy machine only makes it longer.
    expect(run.properties[0].duration).toBeGreaterThan(40 * run.cases);
  });

  test('segments messages over TCP', async ({ device, fuzzed }) => {
    const run = await fuzzed((await device()).profile('tcp'), (fuzz) => fuzz.equivalence({ only: ['segmented'] }));
    expect(run).toMatchObject(CLEAN);
    expect(run.counters['fuzz.answers.2xx']).toBeGreaterThan(70);
  });

  test("shrinks a user's arbitrary as fast-check does", async ({ device, fuzzed }) => {
    const phone = await device('crash-4');
    const offer = (type) =>
      `v=0\r\no=- 1 1 IN IP4 127.0.0.1\r\ns=-\r\nc=IN IP4 127.0.0.1\r\nt=0 0\r\nm=audio 9 RTP/AVP ${type}\r\n`;
    const body = fc.nat(200).map((type) => ({ type: 'application/sdp', body: offer(type) }));
    const invites = sipRequest({ method: 'INVITE', body, headers: { Require: undefined } });
    const run = await fuzzed(phone.profile('udp', { restart: true }), (fuzz) => fuzz.requests(invites, { runs: 30 }));
    expect(run.found).toEqual(['generated INVITE: crashed']);
    expect(run.findings[0].difference.join('\n')).toContain('+ m=audio 9 RTP/AVP 128');
  });

  test('withholds a generated request that names another host, and then does not pass', async ({ device, fuzzed }) => {
    const request = fc.constant({ method: 'INVITE', headers: [{ name: 'Alert-Info', value: '<http://127.0.0.9>' }] });
    const run = await fuzzed((await device()).profile(), (fuzz) => fuzz.requests(request, { runs: 3 }));
    expect(run.warnings).toEqual(["Not sent: 3 of the cases, which might name somebody else's address."]);
    expect(run.error.message).toMatch(/^No case could be sent/);
  });

  test('neither shrinks nor saves a known deviation, which hides no other finding', async ({
    device,
    fuzzed,
    outDir,
  }) => {
    const profile = (await device('acceptance-3')).profile();
    const known = ['OPTIONS CSeq.number numeric: the device accepted it'];
    const run = (...only) => fuzzed(profile, (fuzz) => fuzz.robustness({ only }), { known });
    expect((await run('OPTIONS CSeq.number')).findings).toEqual([
      expect.not.objectContaining({ file: expect.anything() }),
    ]);
    expect(existsSync(join(outDir, 'findings'))).toBe(false);
    const both = await run('OPTIONS CSeq.number', 'MESSAGE CSeq.number');
    expect(both.failures.map((text) => text.split(' ', 1)[0])).toEqual(['MESSAGE', 'OPTIONS']);
  });

  test('lets a saved finding pass once another spec lists it as known', async ({ device, fuzzed }) => {
    const profile = (await device('acceptance-3')).profile();
    await fuzzed(profile, (fuzz) => fuzz.robustness({ only: ['OPTIONS CSeq.number'], inDialog: false }));
    const run = await fuzzed(profile, (fuzz) => fuzz.replay(), { known: ['no 32-bit number'], id: 'SIP-FUZZ-001' });
    expect(run).toMatchObject({ ...CLEAN, notes: [expect.stringContaining('is a known deviation now')] });
  });

  test('warns where no call is answered, and leaves out ringing on a phone that does not ring', async ({
    device,
    fuzzed,
  }) => {
    const { numbers: _, ...profile } = (await device()).profile();
    const use = (fuzz) => fuzz.sequences({ only: ['CANCEL > BYE'] });
    const { warnings } = await fuzzed({ ...profile, sip: { ...profile.sip, user: 'typo' } }, use);
    expect(warnings).toEqual([
      expect.stringMatching(/^A valid INVITE to sip:typo@.* gets 404, so no case reaches a call/),
    ]);
    expect(await fuzzed(profile, use)).toMatchObject({
      ...CLEAN,
      notes: expect.arrayContaining([expect.stringMatching(/^CANCEL was left out/)]),
    });
  });

  test.for([
    [[{ user: '1001', password: 'wrong' }], 'The device refused the password of 1001, so no case would get past'],
    [[], 'The device asks for credentials, and the profile has no password for caller.'],
  ])('fails where its cases would stop at a challenge: %j', async ([accounts, text], { device, fuzzed }) => {
    const run = await fuzzed({ ...(await device()).profile(), accounts }, (fuzz) => fuzz.sip());
    expect(run.failures).toEqual([expect.stringContaining(text)]);
  });

  test.for([
    [(fuzz) => fuzz.sip({ seeds: 1 }), 'fuzz.sip() has no option "seeds"'],
    [(fuzz) => fuzz.sip({ rate: 0 }), 'The rate 0 is out of range'],
    [(fuzz) => fuzz.sip({ only: 'INVITE' }), 'only is a list of texts'],
    [(fuzz) => fuzz.requests(undefined), 'fuzz.requests() takes an arbitrary'],
    [(fuzz) => fuzz.requests(fc.nat(), { runs: 1 }), 'fuzz.requests() takes an arbitrary of { method, headers, body }'],
    [(fuzz) => fuzz.sequences({ only: ['DANCE'] }), 'of the cases, which are left out by only or skip'],
    [(fuzz) => fuzz.replay(), 'There are no saved findings.'],
    [(fuzz) => Promise.all([fuzz.sip(), fuzz.sip()]), 'Await each call before the next.'],
  ])('refuses a mistake: %#', async ([use, text], { device, fuzzed }) => {
    expect((await fuzzed((await device()).profile(), use)).error.message).toContain(text);
  });
});
