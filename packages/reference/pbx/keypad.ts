import { frequenciesOf, soundOfBursts, type HeardKey, type Program } from '#media';
import type { Leg } from './leg.ts';

const MOST_WAITING_KEYS = 64;
const SHORTEST_KEY = 60;
const LONGEST_KEY = 10_000;
/** Time for an event's repeated last packets, and for a detector to tell two keys apart. */
const GAP = 60;
const LEVEL = -10;

function programOf({ digit: key, duration }: HeardKey, asEvent: boolean): Program {
  const length = Math.min(Math.max(Math.round(duration), SHORTEST_KEY), LONGEST_KEY);
  const bursts = [
    { key, frequencies: frequenciesOf(key, 'dtmf'), duration: length },
    { frequencies: [], duration: GAP },
  ];
  const times = { duration: length + GAP, needed: 0 };
  if (!asEvent) return { ...times, sound: soundOfBursts(bursts, LEVEL) };
  return { ...times, signals: { transmission: 'event', bursts, level: LEVEL, until: times.duration } };
}

/** Sends a leg the keys that came from another outside the audio, one at a time. An INFO stays an INFO. */
export class Keypad {
  readonly #leg: Leg;
  #waiting = 0;
  #last: Promise<unknown> = Promise.resolve();

  constructor(leg: Leg) {
    this.#leg = leg;
  }

  press(key: HeardKey): void {
    if (this.#waiting >= MOST_WAITING_KEYS) return;
    this.#waiting += 1;
    this.#last = this.#last.then(() => this.#send(key)).then(() => (this.#waiting -= 1));
  }

  #send(key: HeardKey): Promise<boolean> {
    const { bearer } = this.#leg.line;
    return this.#leg.attempt(async (activity) => {
      if (this.#leg.over) return;
      if (key.transmission === 'info') return bearer.signalKey(activity, key.digit, key.duration);
      const playback = bearer.voice.play(programOf(key, bearer.carries('event')));
      await activity.until(() => playback.ended || undefined);
    });
  }
}
