/**
 * The mean power at one frequency (in cycles a sample) of `count` hops that overlap: each is `span` steps long, starts
 * a step after the last, and is weighted by half a sine.
 *
 * Half a sine is the difference of two rotations, so a hop's spectrum is the difference of its plain spectra just below
 * and just above the frequency. Plain spectra add up step by step, so each sample is read once and not `span` times.
 */
export function hopPowers(
  samples: Int16Array,
  frequency: number,
  stepLength: number,
  span: number,
  count: number,
): Float64Array {
  const hopLength = stepLength * span;
  const [low, high] = [2 * Math.PI * frequency - Math.PI / hopLength, 2 * Math.PI * frequency + Math.PI / hopLength];
  const [lowCosine, lowSine, highCosine, highSine] = [Math.cos(low), Math.sin(low), Math.cos(high), Math.sin(high)];
  const lowTurns = turnsOf(low, stepLength, span);
  const highTurns = turnsOf(high, stepLength, span);
  const real = new Float64Array(count);
  const imaginary = new Float64Array(count);

  for (let step = 0; step < count + span - 1; step++) {
    // Goertzel's algorithm, for both at once.
    let lowLast = 0;
    let lowPrevious = 0;
    let highLast = 0;
    let highPrevious = 0;
    for (let index = step * stepLength, end = index + stepLength; index < end; index++) {
      const sample = samples[index]!;
      const lowNext = sample - lowPrevious + 2 * lowCosine * lowLast;
      const highNext = sample - highPrevious + 2 * highCosine * highLast;
      lowPrevious = lowLast;
      lowLast = lowNext;
      highPrevious = highLast;
      highLast = highNext;
    }
    const lowReal = lowLast - lowCosine * lowPrevious;
    const lowImaginary = lowSine * lowPrevious;
    const highReal = highLast - highCosine * highPrevious;
    const highImaginary = highSine * highPrevious;
    for (let place = Math.max(0, step - count + 1); place < span && place <= step; place++) {
      const x = 2 * place;
      const y = x + 1;
      real[step - place]! +=
        lowReal * lowTurns[x]! -
        lowImaginary * lowTurns[y]! -
        (highReal * highTurns[x]! - highImaginary * highTurns[y]!);
      imaginary[step - place]! +=
        lowReal * lowTurns[y]! +
        lowImaginary * lowTurns[x]! -
        (highReal * highTurns[y]! + highImaginary * highTurns[x]!);
    }
  }
  for (let hop = 0; hop < count; hop++) real[hop] = (real[hop]! ** 2 + imaginary[hop]! ** 2) / hopLength ** 2;
  return real;
}

/** For each step of a hop, the cosine and the sine that turn its spectrum from its last sample back to the hop's first. */
function turnsOf(angle: number, stepLength: number, span: number): Float64Array {
  const turns = new Float64Array(2 * span);
  for (let place = 0; place < span; place++) {
    const phase = -angle * ((place + 1) * stepLength - 1);
    turns[2 * place] = Math.cos(phase);
    turns[2 * place + 1] = Math.sin(phase);
  }
  return turns;
}
