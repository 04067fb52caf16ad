import { describe, expect, test } from 'vitest';
import { expr, runChannels, scenario } from './index.ts';
import { ManualClock } from './testing/manual-clock.ts';
import { parties, settle } from './testing/parties.ts';

describe('variables', () => {
  test('are set from values and expressions, and belong to one party', async () => {
    const { alice, bob } = parties();
    await alice.variableSet('n', 2).variableSet('$list', expr('[$n * 3, $VOIP_ChannelName]'));
    expect([alice.variable('list'), bob.variable('n')]).toEqual([[6, 'alice'], undefined]);
  });

  test.each([
    ['VOIP_MediaIP', 'read-only'],
    ['two words', 'no variable name'],
  ])('%s cannot be set', async (name, reason) => {
    await expect(parties().alice.variableSet(name, 1)).rejects.toThrow(reason);
  });

  test('a false test fails and shows the values, unless it has a branch', async () => {
    const { alice } = parties();
    expect((await alice.variableSet('n', 2).variableTest('$n == 2')).output).toBe('True');
    expect((await alice.variableTest('$n > 2').on({ False: () => {} })).output).toBe('False');
    await expect(alice.variableTest('$n > 2')).rejects.toThrow(/ended on False: \$n > 2 does not hold\n.*\$n = 2/);
  });

  test('a test that is no condition is an error', async () => {
    await expect(parties().alice.variableTest('1 + 1')).rejects.toThrow('neither true nor false');
  });

  test('are logged and dumped, without passwords', async () => {
    const { alice, logs } = parties();
    await alice.variableSet('n', 2).variableSet('sipPassword', 'hunter2').logMessage(expr('$n + 1')).dumpVariables();
    expect(logs()).toEqual(['3', '$VOIP_ChannelName = alice', '$n = 2', '$sipPassword = ***']);
  });
});

test('counters go up, down and back to 0', async () => {
  const { alice, session } = parties();
  await alice
    .counterOp('increment', 'a', { by: 5 })
    .counterOp('decrement', 'a')
    .counterOp('increment', 'b')
    .counterOp('reset', 'b');
  expect(session.journal.counters.all()).toEqual({ a: 4, b: 0 });
  await expect(alice.counterOp('increment', 'a', { by: expr('"many"') })).rejects.toThrow('only by a number');
});

test('testTime measures from start, through a sleep', async () => {
  const clock = new ManualClock();
  const { alice } = parties({}, { clock });
  clock.advance(9000);
  const chain = alice.start().sleep('2s').testTime({ atLeast: '2s', atMost: '3s', into: 'took' });
  await settle();
  clock.advance(2000);
  expect([(await chain).output, alice.variable('took')]).toEqual(['True', 2000]);
  expect((await alice.testTime({ atLeast: '3s' }).allow('False')).reason).toBe('2 s have passed, less than 3 s');
  await expect(alice.testTime({ atMost: '1s' })).rejects.toThrow('more than 1 s');
});

test.each([
  [{}, 'needs atLeast, atMost or into'],
  [{ atmost: 1 }, 'testTime has no option "atmost"'],
])('testTime(%j) could not fail, and is refused', async (options, reason) => {
  await expect(parties().alice.testTime(options)).rejects.toThrow(reason);
});

describe('a procedure', () => {
  test('nests its steps under it', async () => {
    const { alice, steps } = parties();
    await alice.procedure('greet', (party) => party.logMessage('hello'));
    expect(steps()).toMatchObject([{ id: 1, detail: 'greet', output: 'OK' }, { parent: 1 }]);
  });

  test('is left by exitProc, from inside a loop too, on an output that must be planned for', async () => {
    const { alice, logs } = parties();
    const body = (party) => party.repeat(3, (inner) => inner.exitProc('busy')).logMessage('not reached');
    expect((await alice.procedure('try', body, { outputs: ['busy'] }).allow('busy')).output).toBe('busy');
    expect(logs()).toEqual([]);
    await expect(alice.procedure('try', body, { outputs: ['busy'] })).rejects.toThrow('ended on busy');
  });

  test('refuses an output that it does not declare', async () => {
    await expect(parties().alice.procedure('try', (party) => party.exitProc('odd'))).rejects.toThrow(
      'not among the outputs',
    );
  });

  test('cannot be allowed to swallow a failed assertion', async () => {
    const { alice } = parties({ outputs: { Error: 'SUCCESS' } });
    await expect(alice.procedure('check', () => expect(1).toBe(2)).allow('Error')).rejects.toThrow(
      'expected 1 to be 2',
    );
  });

  test('has a time limit only if it is given one, as loops do', async () => {
    await parties({ timeout: 0 }).alice.procedure('slow', (party) => party.sleep(5));
    await expect(parties().alice.procedure('slow', (party) => party.sleep('1h'), { timeout: 1 })).rejects.toThrow(
      'procedure ended on Timeout',
    );
    await expect(parties().alice.repeat(1, (party) => party.sleep('1h'), { timeout: 1 })).rejects.toThrow(
      'repeat ended on Timeout',
    );
  });

  test('is the only place for exitProc', async () => {
    await expect(parties().alice.exitProc()).rejects.toThrow('outside a procedure');
  });
});

describe('loops', () => {
  test('repeat runs its body so many times', async () => {
    const { alice, logs } = parties();
    await alice.repeat(expr('1 + 2'), (party, index) => party.logMessage(String(index)));
    expect(logs()).toEqual(['0', '1', '2']);
    await expect(alice.repeat(-1, () => {})).rejects.toThrow('from 0 to 1000000');
  });

  test('repeatWhile runs while its condition holds, and no longer than its limit', async () => {
    const { alice } = parties();
    await alice.variableSet('n', 0).repeatWhile('$n < 4', (party) => party.variableSet('n', expr('$n + 1')));
    expect(alice.variable('n')).toBe(4);
    await expect(alice.repeatWhile('true', () => {}, { limit: 5 })).rejects.toThrow('still holds after 5 rounds');
  });
});

describe('a barrier', () => {
  test('holds a party until the other arrives, each time it is used', async () => {
    const { alice, bob, logs } = parties();
    await Promise.all([
      alice.barrier('x').logMessage('alice 1').barrier('x').logMessage('alice 2'),
      bob.sleep(1).logMessage('bob 1').barrier('x').sleep(1).logMessage('bob 2').barrier('x'),
    ]);
    expect(logs()).toEqual(['bob 1', 'alice 1', 'bob 2', 'alice 2']);
  });

  test('times out, and does not count the party that gave up', async () => {
    const { alice, bob } = parties();
    await alice.barrier('x', { timeout: 1 }).allow('Timeout');
    await expect(bob.barrier('x', { timeout: 1 })).rejects.toThrow('only 1 of 2 parties reached "x"');
  });
});

test('an error handler runs its steps after the failure, and the test still fails', async () => {
  const { alice, session, logs } = parties();
  const handler = (party, failure) => party.sleep(1).logMessage(failure.message.split(':')[0]);
  await expect(alice.errorHandler(handler).endOn('Timeout')).rejects.toThrow('ended on Timeout');
  expect(logs()).toEqual(['alice endOn ended on Timeout']);
  expect((await session.close()).message).toContain('ended on Timeout');
});

describe('a scenario', () => {
  const run = ({ cast, alice, bob }, first, second) =>
    runChannels(cast, scenario('s', { alice: { script: first }, bob: { script: second } }), [alice, bob]);

  test('ends a channel at stop, and lets the other finish', async () => {
    const all = parties();
    await run(
      all,
      (alice) => alice.stop().logMessage('alice'),
      (bob) => bob.sleep(1).logMessage('bob'),
    );
    expect([all.logs(), await all.session.close()]).toEqual([['bob'], undefined]);
  });

  test('stops the other channels at a failed assertion', async () => {
    const all = parties();
    await expect(
      run(
        all,
        (alice) => alice.wait(),
        async (bob) => expect((await bob.endOn('OK')).output).toBe('x'),
      ),
    ).rejects.toThrow("to be 'x'");
    await settle();
    expect(all.steps()[0]).toMatchObject({ name: 'wait', end: expect.any(Number) });
  });

  test('needs channels that name their protocol', () => {
    expect(() => scenario('s', {})).toThrow('has no channel');
    expect(() => scenario('s', { alice: () => {} })).toThrow('Write alice: sip(');
  });

  test('is the only place for stop', async () => {
    await expect(parties().alice.stop()).rejects.toThrow('In a test, use return');
  });
});
