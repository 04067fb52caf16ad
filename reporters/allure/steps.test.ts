import { expect, test } from 'vitest';
import { journalOf, START, step, warning } from '../testing/journals.ts';
import { stepsOf } from './steps.ts';

function outline(steps, indent = '') {
  return steps.flatMap(({ name, status, steps: inner = [] }) => [
    `${indent}${status} ${name}`,
    ...outline(inner, `${indent}  `),
  ]);
}

test('steps that ran side by side stay with their party and their procedure', () => {
  const failed = { output: 'Timeout', resolution: 'WARNING', failure: 'no 200 came' };
  const journal = journalOf([
    step(1, [0, 50], 'alice', 'makeCall', { detail: 'bob', ...failed }),
    step(2, [1, 50], 'bob', 'receiveCall', { output: undefined, resolution: undefined }),
    step(3, [2, 3], 'alice', 'sendRequest', { parent: 1, detail: 'INVITE' }),
    step(4, [4, 9], 'carol', 'waitRequest', { parent: 1, output: 'Timeout', resolution: 'WARNING' }),
    step(5, [5, 50], 'alice', 'waitResponse', { parent: 1, detail: '200', ...failed }),
    warning(9, 'carol', 'waitRequest ended on Timeout'),
  ]);
  expect(outline(stepsOf(journal))).toEqual([
    'failed alice',
    '  failed makeCall bob → Timeout (WARNING, not planned for)',
    '    passed sendRequest INVITE → OK (SUCCESS)',
    '    failed waitResponse 200 → Timeout (WARNING, not planned for)',
    'skipped bob',
    '  skipped receiveCall → stopped',
    'broken carol',
    '  broken waitRequest → Timeout (WARNING)',
    'broken 1 warning',
    '  broken carol: waitRequest ended on Timeout',
  ]);
});

test('a step carries its output, resolution, failure and real times', () => {
  const failed = step(2, [20, 75], 'alice', 'register', { output: 'Error', resolution: 'FAILED', failure: 'bad\nVia' });
  const [alice] = stepsOf(journalOf([step(1, [5, 10], 'alice', 'sleep'), failed]));
  expect(alice).toMatchObject({ start: START + 5, stop: START + 75 });
  expect(alice.steps[1]).toMatchObject({
    start: START + 20,
    stop: START + 75,
    message: 'bad\nVia',
    name: 'register → Error (FAILED)',
  });
});

test('of very many steps the failed one is kept, and the rest are counted', () => {
  const entries = Array.from({ length: 10_000 }, (_, id) => step(id, [id, id], 'alice', 'sleep'));
  entries[5000].failure = 'here';
  const [alice, notice] = stepsOf(journalOf(entries));
  expect(alice.steps.filter(({ status }) => status === 'failed')).toMatchObject([{ message: 'here' }]);
  expect(alice.steps).toHaveLength(999);
  expect(notice.name).toBe('9001 steps left out of this report');
});

test('procedures that nest without end are flattened past twenty levels', () => {
  const entries = Array.from({ length: 900 }, (_, id) => step(id, [0, 1], 'alice', 'procedure', { parent: id - 1 }));
  const lines = outline(stepsOf(journalOf(entries)));
  expect(lines).toHaveLength(901);
  expect(Math.max(...lines.map((line) => line.indexOf('passed')))).toBe(2 * 21);
});
