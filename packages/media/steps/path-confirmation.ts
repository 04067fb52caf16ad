import { checkChoice, isExpression, Miss, UsageError, type StepOptions } from '#core';
import { durationOf } from '../bearer/program.ts';
import { toneOf, ToneSearch, type ToneChoice } from '../checks/tone-search.ts';
import { checkKeys, type KeySet } from '../tones/keys.ts';
import { checkExpected, detectKeys, detectTone } from './detect.ts';
import { burstsOfTone, forTones, generateKeys, generateTone, timeOfKeys } from './generate.ts';
import { durationOption, mfSystem, signalSettings, timeOption, type PathOptions } from './options.ts';
import type { Task } from './task.ts';

/** The two sides differ, so that an echo of one's own does not confirm the path. */
const KEYS = { initiator: 135, responder: 246 };
const TONES = { initiator: { frequencies: [600] }, responder: { frequencies: [900] } };

type Role = keyof typeof KEYS;
type Options = StepOptions & PathOptions;

interface Round {
  /** Of both sides' signals together. */
  readonly duration: number;
  send(): Promise<unknown>;
  detect(): Promise<unknown>;
}

function otherOf(role: Role): Role {
  return role === 'initiator' ? 'responder' : 'initiator';
}

/** Each call of a load has its own, so that the audio of another does not confirm the path. */
function keysOf(role: Role, callNumber = 0): string {
  return String((KEYS[role] + callNumber) % 1000).padStart(3, '0');
}

/** A load counts its failures by their reasons, which must then not name each call's own digits. */
function throwWithoutKeys(thrown: unknown): never {
  if (!(thrown instanceof Miss)) throw thrown;
  const { output, reason, details } = thrown;
  const wrong = "the digits are not those that this call's other end sends";
  throw new Miss(output, output === 'Mismatch' ? wrong : reason.replace(/ after \d+\b/, ''), details);
}

function roundOfKeys(task: Task, role: Role, set: KeySet, options: Options): Round {
  const { actor, bearer } = task;
  const given = signalSettings(actor, options);
  const settings = set === 'dtmf' ? given : forTones(given, options.transmission);
  const text = (keys: Options['send']): unknown => (isExpression(keys) ? String(actor.variables.resolve(keys)) : keys);
  const { callNumber } = actor.session;
  const keys = checkKeys(text(options.send ?? keysOf(role, callNumber)), set);
  const expected = checkExpected(text(options.hear ?? keysOf(otherOf(role), callNumber)), set);
  const detection = {
    set,
    expected,
    firstTimeout: task.firstTimeout(options) + timeOfKeys('1', settings),
    interTimeout: timeOption(actor, options, 'interTimeout') + timeOfKeys('1', settings),
  };
  const send = async (): Promise<void> => {
    if (settings.transmission !== 'auto') return generateKeys(task, keys, set, settings);
    await task.whenReady();
    // Events would get through a path whose audio is broken.
    return generateKeys(task, keys, set, { ...settings, transmission: bearer.carries('inBand') ? 'inBand' : 'event' });
  };
  const detect = (): Promise<unknown> =>
    callNumber === undefined ? detectKeys(task, detection) : detectKeys(task, detection).catch(throwWithoutKeys);
  return { duration: timeOfKeys(keys + expected, settings), send, detect };
}

function roundOfTones(task: Task, role: Role, options: Options): Round {
  if (isExpression(options.send) || isExpression(options.hear))
    throw new UsageError('With the signal tone, send and hear are tones.');
  const settings = forTones(signalSettings(task.actor, options), options.transmission);
  const ours = toneOf((options.send as ToneChoice | undefined) ?? TONES[role]);
  const theirs = toneOf((options.hear as ToneChoice | undefined) ?? TONES[otherOf(role)]);
  const limit = task.firstTimeout(options);
  const duration = durationOf([...burstsOfTone(ours, settings), ...burstsOfTone(theirs, settings)]);
  const search = (): ToneSearch =>
    new ToneSearch(task.bearer, [theirs], settings.toneDuration, 0.8 * settings.toneDuration);
  return {
    duration,
    send: () => generateTone(task, ours, settings),
    detect: () => detectTone(task, search(), limit + duration),
  };
}

/** Checks the options, and returns what runs the step. */
export function preparePathConfirmation(task: Task, options: Options): () => Promise<void> {
  const { role: asked = task.bearer.outgoing ? 'initiator' : 'responder', signal = 'dtmf' } = options;
  const role = checkChoice(asked, ['initiator', 'responder'] as const, 'role');
  const round =
    checkChoice(signal, ['dtmf', 'mf', 'tone'], 'signal') === 'tone'
      ? roundOfTones(task, role, options)
      : roundOfKeys(task, role, signal === 'mf' ? mfSystem(options) : 'dtmf', options);
  // Counted, not timed: by their clocks, one side could stop while the other began another round.
  const rounds = Math.max(1, Math.ceil(durationOption(task.actor, options.for ?? 0) / round.duration));
  return async () => {
    for (let done = 0; done < rounds; done += 1) {
      if (role === 'initiator') await round.send();
      await round.detect();
      if (role === 'responder') await round.send();
    }
  };
}
