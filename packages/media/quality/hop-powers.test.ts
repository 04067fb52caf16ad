import { expect, test } from 'vitest';
import { hopPowers } from './hop-powers.ts';

const [STEP, SPAN, COUNT] = [80, 5, 12];
const samples = Int16Array.from(
  { length: STEP * (COUNT + SPAN - 1) },
  (_, index) => 9000 * Math.sin(index ** 2 / 900) + 2000 * Math.sin(index / 3),
);

function byDefinition(start, frequency) {
  const length = STEP * SPAN;
  const part = (wave) =>
    [...samples.subarray(start, start + length)].reduce(
      (sum, sample, index) =>
        sum + sample * Math.sin((Math.PI * index) / length) * wave(2 * Math.PI * frequency * index),
      0,
    );
  return (4 * (part(Math.cos) ** 2 + part(Math.sin) ** 2)) / length ** 2;
}

test.for([400, 1245, 3030])('the powers at %i Hz are those of a Fourier sum over each weighted hop', (hertz) => {
  const powers = hopPowers(samples, hertz / 8000, STEP, SPAN, COUNT);
  expect(powers).toHaveLength(COUNT);
  for (const [hop, power] of powers.entries()) expect(power / byDefinition(hop * STEP, hertz / 8000)).toBeCloseTo(1, 5);
});
