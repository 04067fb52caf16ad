import {
  checkChoice,
  checkNames,
  inRange,
  parseDuration,
  printable,
  seededRandom,
  UsageError,
  type Clock,
  type Timer,
} from '#core';

/** Past this many waiting packets, a lane drops what comes. */
const MAX_WAITING = 20_000;
/** How long a packet waits to be overtaken. */
const OVERTAKING_TIME = 200;
const MAX_DELAY = 60_000;

/** A bad network between one party and everything else. */
export interface ImpairmentOptions {
  /** The share of packets that are dropped: `'5%'`, or 0 to 1. */
  readonly loss?: number | string;
  readonly delay?: number | string;
  /** Each packet is delayed by up to so much more. */
  readonly jitter?: number | string;
  /** The share of packets that the next one overtakes. */
  readonly reorder?: number | string;
  /** The same seed strikes the same packets. 1 unless given. */
  readonly seed?: number;
  /** `media` unless given. */
  readonly on?: 'media' | 'signalling' | 'both';
  /** `both` unless given. */
  readonly direction?: 'send' | 'receive' | 'both';
}

const NAMES: Record<keyof ImpairmentOptions, true> = {
  loss: true,
  delay: true,
  jitter: true,
  reorder: true,
  seed: true,
  on: true,
  direction: true,
};

/** Each kind draws its own random numbers, so the fate of one does not depend on the timing of another. */
export type Traffic = 'signalling' | 'audio' | 'video' | 'rtcp';

interface Faults {
  readonly loss: number;
  readonly delay: number;
  readonly jitter: number;
  readonly reorder: number;
}

function shareOf(value: number | string, what: string): number {
  const percent = typeof value === 'string' ? /^(\d+(?:\.\d+)?) ?%$/.exec(value.trim())?.[1] : undefined;
  const share = percent === undefined ? value : Number(percent) / 100;
  if (typeof share === 'number' && share >= 0 && share <= 1) return share;
  throw new UsageError(`${what} ${printable(String(value), 60)} is out of range: '0%' to '100%', or 0 to 1.`);
}

function timeOf(value: number | string, what: string): number {
  return inRange(Math.round(parseDuration(value, what)), 0, MAX_DELAY, what);
}

interface Waiting {
  due: number;
  readonly deliver: () => void;
}

/** One kind of traffic, in one direction. */
class Lane {
  readonly #faults: Faults;
  readonly #random: () => number;
  readonly #clock: Clock;
  /** Soonest first. */
  readonly #waiting: Waiting[] = [];
  #toOvertake: Waiting | undefined;
  #timer: Timer | undefined;

  constructor(faults: Faults, seed: string, clock: Clock) {
    this.#faults = faults;
    this.#random = seededRandom(seed);
    this.#clock = clock;
  }

  pass(deliver: () => void, reliable: boolean): boolean {
    const { loss, delay, jitter, reorder } = this.#faults;
    const [dropped, swapped, extra] = [this.#random() < loss, this.#random() < reorder, this.#random() * jitter];
    if ((dropped && !reliable) || this.#waiting.length >= MAX_WAITING) return false;
    const packet = { due: this.#clock.now() + delay + extra, deliver };
    const overtaken = this.#toOvertake;
    this.#toOvertake = undefined;
    if (reliable) packet.due = Math.max(packet.due, this.#waiting.at(-1)?.due ?? 0);
    else if (swapped && !overtaken) {
      packet.due += OVERTAKING_TIME;
      this.#toOvertake = packet;
    }
    this.#insert(packet);
    if (overtaken) {
      this.#waiting.splice(this.#waiting.indexOf(overtaken), 1);
      this.#insert({ due: packet.due, deliver: overtaken.deliver });
    }
    this.release(this.#clock.now());
    return true;
  }

  release(until: number): void {
    for (let [next] = this.#waiting; next && next.due <= until; [next] = this.#waiting) {
      this.#waiting.shift();
      if (next === this.#toOvertake) this.#toOvertake = undefined;
      next.deliver();
    }
    const [next] = this.#waiting;
    this.#timer?.cancel();
    this.#timer = next && this.#clock.after(next.due - this.#clock.now(), () => this.release(this.#clock.now()));
  }

  #insert(packet: Waiting): void {
    this.#waiting.splice(this.#waiting.findLastIndex(({ due }) => due <= packet.due) + 1, 0, packet);
  }
}

/** Drops, delays and reorders the packets of one party. */
export class Impairment {
  readonly #faults: Faults;
  readonly #on: ImpairmentOptions['on'];
  readonly #direction: ImpairmentOptions['direction'];
  readonly #seed: string;
  readonly #clock: Clock;
  readonly #lanes = new Map<string, Lane>();

  /** The party's name goes into the seed, so that two parties do not lose the same packets. */
  constructor(options: ImpairmentOptions, party: string, clock: Clock) {
    if (typeof options !== 'object' || options === null)
      throw new UsageError("An impairment is an object, such as { loss: '5%' }.");
    checkNames('An impairment', options, NAMES);
    const { loss = 0, delay = 0, jitter = 0, reorder = 0, seed = 1, on = 'media', direction = 'both' } = options;
    this.#faults = {
      loss: shareOf(loss, 'loss'),
      delay: timeOf(delay, 'delay'),
      jitter: timeOf(jitter, 'jitter'),
      reorder: shareOf(reorder, 'reorder'),
    };
    this.#on = checkChoice(on, ['media', 'signalling', 'both'], 'on');
    this.#direction = checkChoice(direction, ['send', 'receive', 'both'], 'direction');
    this.#seed = `${inRange(seed, 0, Number.MAX_SAFE_INTEGER, 'seed')} ${party}`;
    this.#clock = clock;
  }

  /** Whether it asks for what only datagrams can suffer. */
  get losesOrReordersSignalling(): boolean {
    return this.#on !== 'media' && this.#faults.loss + this.#faults.reorder > 0;
  }

  affects(traffic: Traffic, direction: 'send' | 'receive'): boolean {
    const spared = traffic === 'signalling' ? 'media' : 'signalling';
    return this.#on !== spared && (this.#direction === 'both' || this.#direction === direction);
  }

  /** Calls `deliver` now, later or never, and in the last case returns false. What is `reliable` is only delayed. */
  pass(traffic: Traffic, direction: 'send' | 'receive', deliver: () => void, reliable = false): boolean {
    const name = `${traffic} ${direction}`;
    let lane = this.#lanes.get(name);
    if (!lane) this.#lanes.set(name, (lane = new Lane(this.#faults, `${this.#seed} ${name}`, this.#clock)));
    return lane.pass(deliver, reliable);
  }

  /** Delivers at once whatever is still on its way. */
  lift(): void {
    for (const lane of this.#lanes.values()) lane.release(Infinity);
  }
}
