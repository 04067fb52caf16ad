import { NARROWBAND, rmsOf, type SampleRate, type Sound } from '../audio/samples.ts';
import { hopPowers } from './hop-powers.ts';
import { HOPS, hopsOf } from './hops.ts';

export { SIGNATURES } from './hops.ts';

const LEVEL = -22;
const HOP_TIME = 50;
/** A signature repeats after so many ms. */
export const SIGNATURE_PERIOD: number = HOPS * HOP_TIME;
/** The ms of audio that `hasSignature` judges: a period and a hop, so it holds every hop whole at any phase. */
export const SIGNATURE_WINDOW: number = (HOPS + 1) * HOP_TIME;

const HOP_SAMPLES = (HOP_TIME * NARROWBAND) / 1000;
const WINDOW_SAMPLES = (SIGNATURE_WINDOW * NARROWBAND) / 1000;
/** The phase is sought in steps of 10 ms. */
const STEPS_PER_HOP = 5;
const STEP_SAMPLES = HOP_SAMPLES / STEPS_PER_HOP;
const STEPS = HOPS * STEPS_PER_HOP;
const ENVELOPE = Float64Array.from({ length: HOP_SAMPLES }, (_, index) => envelopeAt(index / HOP_SAMPLES));

/** Weaker than this, a hop is not heard. */
const LEAST_POWER = rmsOf(-62) ** 2;
/** A clear hop has this many times the power that there is just before, after, above and below it. */
const CONTRAST = 1.4;
const NEAR_STEPS = 3;
const NEAR_HERTZ = 25;
/** It also has this many times the power of the channels' quiet moments, which the peaks of noise seldom have. */
const ABOVE_FLOOR = 14;
const QUIET_SHARE = 0.3;
/** A hop with less than this share of the usual power is missing. */
const MISSING_SHARE = 0.06;
const MISSING_PENALTY = 2;
const LEAST_EVIDENCE = 7;

/** The power at one frequency, at each step of a period. */
interface Track {
  readonly frequency: number;
  readonly powers: Float64Array;
  /** The power of its quiet moments. */
  readonly floor: number;
}

/** All signatures are made of the same few hops, by rate and frequency. */
const synthesized = new Map<number, Int16Array>();

/** An endless sound that hops between frequencies in an order that belongs to this id. */
export function signatureSound(id: number): Sound {
  const hops = hopsOf(id);
  return {
    duration: Infinity,
    render(frame, rate, offset) {
      const length = (HOP_TIME * rate) / 1000;
      for (let done = 0; done < frame.length;) {
        const hop = hopAt(hops[Math.floor((offset + done) / length) % HOPS]!, rate);
        for (let at = (offset + done) % length; at < length && done < frame.length;) frame[done++] = hop[at++]!;
      }
    },
  };
}

/** Whether the last `SIGNATURE_WINDOW` of the samples holds this signature, alone or among other sound. */
export function hasSignature(samples: Int16Array, id: number): boolean {
  const hops = hopsOf(id);
  if (samples.length < WINDOW_SAMPLES) return false;
  const window = samples.subarray(-WINDOW_SAMPLES);
  const tracks = new Map([...new Set(hops)].map((frequency) => [frequency, trackOf(window, frequency)]));
  const trackOfHop = hops.map((frequency) => tracks.get(frequency)!);
  const leastPower = Math.max(LEAST_POWER, ABOVE_FLOOR * medianOf(trackOfHop.map((track) => track.floor)));
  for (let phase = 0; phase < STEPS; phase++) {
    if (isAtPhase(window, trackOfHop, phase, leastPower)) return true;
  }
  return false;
}

/** Each hop swells and fades, so there are no clicks. */
function envelopeAt(fraction: number): number {
  return Math.sin(Math.PI * fraction);
}

function hopAt(frequency: number, rate: SampleRate): Int16Array {
  const key = rate * NARROWBAND + frequency;
  let hop = synthesized.get(key);
  if (!hop) synthesized.set(key, (hop = synthesize(frequency, rate)));
  return hop;
}

function synthesize(frequency: number, rate: SampleRate): Int16Array {
  const length = (HOP_TIME * rate) / 1000;
  const peak = 2 * rmsOf(LEVEL);
  return Int16Array.from({ length }, (_, index) =>
    Math.round(peak * envelopeAt(index / length) * Math.sin((2 * Math.PI * frequency * index) / rate)),
  );
}

/**
 * A clear hop speaks for the signature, and a missing one against it. One that other sound covers says nothing, which
 * is how a weak signature is found in a mix while noise, which covers every hop, holds none.
 */
function isAtPhase(window: Int16Array, tracks: readonly Track[], phase: number, leastPower: number): boolean {
  const stepOf = (hop: number): number => (phase + hop * STEPS_PER_HOP) % STEPS;
  const timely = [...tracks.keys()].filter((hop) => peaksInTime(tracks[hop]!, stepOf(hop), leastPower));
  if (timely.length < LEAST_EVIDENCE) return false;
  const powers = tracks.map((track, hop) => track.powers[stepOf(hop)]!);
  const clear = timely
    .filter((hop) => peaksInFrequency(window, stepOf(hop), tracks[hop]!.frequency, powers[hop]!))
    .map((hop) => powers[hop]!);
  const usual = medianOf(clear);
  const missing = powers.filter((power) => power < usual * MISSING_SHARE).length;
  return clear.length - MISSING_PENALTY * missing >= LEAST_EVIDENCE;
}

function medianOf(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1] ?? 0;
}

/** The track is one period long, so it wraps around. */
function peaksInTime({ powers }: Track, step: number, leastPower: number): boolean {
  const near = Math.max(powers[(step + NEAR_STEPS) % STEPS]!, powers[(step + STEPS - NEAR_STEPS) % STEPS]!);
  return powers[step]! > Math.max(leastPower, CONTRAST * near);
}

function peaksInFrequency(window: Int16Array, step: number, frequency: number, power: number): boolean {
  return [-NEAR_HERTZ, NEAR_HERTZ].every((shift) => power > CONTRAST * powerAt(window, step, frequency + shift));
}

function trackOf(window: Int16Array, frequency: number): Track {
  const powers = hopPowers(window, frequency / NARROWBAND, STEP_SAMPLES, STEPS_PER_HOP, STEPS);
  const floor = powers.toSorted()[Math.floor(STEPS * QUIET_SHARE)]!;
  return { frequency, powers, floor };
}

/** The mean power of a hop that starts at this step, by Goertzel's algorithm. */
function powerAt(window: Int16Array, step: number, frequency: number): number {
  const coefficient = 2 * Math.cos((2 * Math.PI * frequency) / NARROWBAND);
  const start = step * STEP_SAMPLES;
  let last = 0;
  let previous = 0;
  for (let index = 0; index < HOP_SAMPLES; index++) {
    const next = window[start + index]! * ENVELOPE[index]! - previous + coefficient * last;
    previous = last;
    last = next;
  }
  return (4 * (last * last + previous * previous - coefficient * last * previous)) / HOP_SAMPLES ** 2;
}
