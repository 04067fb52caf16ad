import { describe, expect, test } from 'vitest';
import { expr } from './index.ts';
import { ManualClock } from './testing/manual-clock.ts';
import { parties, settle } from './testing/parties.ts';

describe('an output that the test did not plan for', () => {
  test('fails the test whatever its resolution, and no later step of the chain runs', async () => {
    const { alice, session, names } = parties({ outputs: { Timeout: 'SUCCESS' } });
    await expect(alice.endOn('Timeout').logMessage('later')).rejects.toThrow(
      'alice endOn ended on Timeout: as it was told',
    );
    expect(names()).toEqual(['endOn']);
    expect((await session.close()).name).toBe('StepFailure');
  });

  test('fails the test even if the error is caught and other steps follow', async () => {
    const { alice, bob, session, names } = parties();
    await alice.endOn('Timeout').catch(() => {});
    await bob.endOn('OK').catch(() => {});
    expect(names()).toEqual(['endOn']);
    expect((await session.close()).message).toContain('ended on Timeout');
  });

  test("stops the other parties' waits with the same error", async () => {
    const { alice, bob } = parties();
    const [first, second] = await Promise.allSettled([bob.wait(), alice.endOn('OK').endOn('Error')]);
    expect(first.reason).toBe(second.reason);
  });

  test("points at the user's line, and cites the rule", async () => {
    const { alice } = parties();
    const error = await alice.endOn('Timeout', { rule: 'RFC 3261 §9' }).catch((thrown) => thrown);
    expect(error.message).toBe('alice endOn ended on Timeout: as it was told\n  Expected: OK\n  Rule:     RFC 3261 §9');
    expect(error.stack.split('\n').find((line) => line.includes(' at '))).toContain('step.test.ts');
  });
});

describe('a planned output', () => {
  test('that resolves to WARNING is recorded, and the test passes', async () => {
    const { alice, session, steps } = parties();
    expect(await alice.endOn('Timeout').allow('Timeout')).toMatchObject({
      output: 'Timeout',
      reason: 'as it was told',
    });
    expect(steps()).toMatchObject([{ output: 'Timeout', resolution: 'WARNING' }]);
    expect(await session.close()).toBeUndefined();
    expect(session.journal.record()).toMatchObject({ warnings: 1, outputs: { endOn: { Timeout: 1 } } });
  });

  test('that resolves to WARNING fails the test under failOnWarning', async () => {
    const { alice, session } = parties({ failOnWarning: true });
    await alice.endOn('Timeout').allow('Timeout');
    expect((await session.close()).message).toMatch(/failOnWarning.*endOn ended on Timeout/);
  });

  test('that resolves to FAILED lets the test go on, and fails it at the end', async () => {
    const { alice, session, names } = parties();
    await alice.endOn('Error').allow('Error').logMessage('after');
    expect(names()).toEqual(['endOn', 'logMessage']);
    expect((await session.close()).message).toContain('ended on Error');
  });

  test('is planned for on its own step only', async () => {
    const { alice } = parties();
    await expect(alice.endOn('OK').allow('Timeout').endOn('Timeout')).rejects.toThrow('ended on Timeout');
  });

  test('runs its branch and no other', async () => {
    const { alice, logs } = parties();
    const branches = { busy: (party) => party.logMessage('busy'), OK: (party) => party.logMessage('fine') };
    const { output } = await alice.endOn('busy').on(branches);
    expect([output, logs()]).toEqual(['busy', ['busy']]);
  });

  test('whose branch throws fails the test', async () => {
    const { alice, session } = parties();
    await alice
      .endOn('OK')
      .on({ OK: () => expect(1).toBe(2) })
      .catch(() => {});
    expect((await session.close()).name).toBe('AssertionError');
  });
});

describe('options', () => {
  const resolutionOf = async (settings, options) => {
    const { alice, steps } = parties(settings);
    await alice.endOn('Timeout', options).allow('Timeout');
    return steps()[0].resolution;
  };

  test("a step's own override the function default, which overrides the library setting", async () => {
    const library = { outputs: { Timeout: 'FAILED' } };
    const functions = { endOn: { resolve: { Timeout: 'SUCCESS' } } };
    expect(await resolutionOf(library)).toBe('FAILED');
    expect(await resolutionOf({ ...library, functions })).toBe('SUCCESS');
    expect(await resolutionOf({ ...library, functions }, { resolve: { Timeout: 'WARNING' } })).toBe('WARNING');
  });

  test.each([
    ['the default', {}, {}, 20_000],
    ['the library setting', { timeout: '5s' }, {}, 5000],
    ['the function default', { timeout: '5s', functions: { wait: { timeout: 700 } } }, { timeout: undefined }, 700],
    ['a string', {}, { timeout: '1.5s' }, 1500],
    ['a constant', { constants: { PHONE: '3s' } }, { timeout: { constant: 'PHONE' } }, 3000],
    ['an expression', {}, { timeout: expr('$base * 2') }, 800],
    ['a random time', {}, { timeout: { random: ['1s', expr('$base * 5')] } }, 1250],
    ['a delay and then the timeout', {}, { delay: 300, timeout: 200 }, 500],
  ])('a wait lasts for %s', async (_, settings, options, milliseconds) => {
    const clock = new ManualClock();
    const { alice, steps } = parties(settings, { clock, random: () => 0.25 });
    const waiting = alice
      .variableSet('base', 400)
      .wait(options)
      .allow('Timeout')
      .then(() => true);
    while ((await Promise.race([waiting, settle()])) !== true) clock.advance(50);
    expect(steps()[1].end - steps()[1].time).toBe(milliseconds);
  });

  test.each([
    [{ timeout: -1 }, 'timeout -1 is out of range: 0 to 86400000 ms'],
    [{ timeout: 'soon' }, 'timeout "soon" is not a duration'],
    [{ delay: { constant: 'NOPE' } }, 'names the constant NOPE'],
    [{ delay: { random: [5, 1] } }, 'put the smaller first'],
    [{ resolve: { OK: 'fine' } }, 'not to fine'],
  ])('%j is refused', async (options, reason) => {
    await expect(parties().alice.endOn('OK', options)).rejects.toThrow(reason);
  });
});

describe('the end of a test', () => {
  test('fails a chain that was never awaited, even one that has ended well', async () => {
    const { alice, session } = parties();
    alice.endOn('OK').logMessage('x');
    await settle();
    const failure = await session.close();
    expect(failure.message).toContain('alice.logMessage() was never awaited');
    expect(failure.stack).toContain('step.test.ts');
  });

  test('fails a wait that is still running', async () => {
    const { alice, bob, session } = parties();
    await Promise.race([alice.wait(), bob.endOn('OK')]);
    expect((await session.close()).message).toContain('alice.wait() was still running');
  });

  test('passes a chain that was started early and awaited later', async () => {
    const { alice, bob, session } = parties();
    const early = alice.endOn('OK');
    await bob.endOn('OK');
    await early;
    expect(await session.close()).toBeUndefined();
  });

  test('fails tracked work that was never awaited', async () => {
    const { session } = parties();
    void session.track('run(call)', () => new Promise(() => {}));
    expect((await session.close()).message).toContain('run(call) was never awaited');
  });
});

test('without detail and stacks, outputs are still counted and failures still fail', async () => {
  const { alice, session } = parties({}, { detail: false, stacks: false });
  await expect(alice.endOn('OK').endOn('Timeout')).rejects.toThrow('ended on Timeout');
  expect(session.journal.record()).toMatchObject({ entries: [], outputs: { endOn: { OK: 1, Timeout: 1 } } });
});
