import { expect, test } from 'vitest';
import { differenceOf } from './difference.ts';

const VALID = 'A: 1\r\nB: 2\r\n\r\n';

test.for([
  ['A: 1\r\nB: 3\r\n\r\n', ['- B: 2', '+ B: 3']],
  ['B: 2\r\n\r\n', ['- A: 1']],
  [`${'A: 1\r\n'.repeat(4)}B: 2\r\n\r\n`, ['+ A: 1  (3 times)']],
  [`A: 1${';x'.repeat(300)}\r\nB: 2\r\n\r\n`, ['- A: 1', '+ A: 1{;x ×300}']],
  ['A: 1\r\nB', ['+ B  (the message ends here, 7 bytes early)']],
  ['B: 2\r\nA: 1\r\n\r\n', ['(the same lines, in another order)']],
])('the difference of %j', ([changed, lines]) => {
  expect(differenceOf(VALID, changed)).toEqual(lines);
});
