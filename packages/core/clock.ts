import { TimerQueue, type Queued } from './timer-queue.ts';

export interface Timer {
  cancel(): void;
}

export interface Clock {
  /** Milliseconds since 1970, with a fraction. Never runs backwards. */
  now(): number;
  /** The action comes after what has reached the sockets by then, however long the process was held up. */
  after(milliseconds: number, action: () => void): Timer;
}

// Taken now, so that a test's fake timers cannot freeze a live call.
const { setTimeout, clearTimeout, setImmediate, clearImmediate } = globalThis;
const { timeOrigin } = performance;
const elapsed = performance.now.bind(performance);
/** Node fires a longer timer at once, and a device may well grant an expiry of years. */
const LONGEST_TIMER = 2 ** 31 - 1;

// All timers share one of Node's. A call sets a dozen and cancels nearly all, which costs less here than there.
const queue = new TimerQueue<SystemTimer>();
let alarm: NodeJS.Timeout | undefined;
let alarmDue = Infinity;
let timersMade = 0;

function setAlarm(due: number): void {
  clearTimeout(alarm);
  alarmDue = due;
  alarm =
    due === Infinity ? undefined : setTimeout(ring, Math.min(Math.ceil(Math.max(0, due - elapsed())), LONGEST_TIMER));
}

function ring(): void {
  // Node counts whole milliseconds, and so may be up to one early.
  const until = elapsed() + 1;
  for (let timer = queue.first; timer && timer.due < until; timer = queue.first) timer.fire();
  setAlarm(queue.first?.due ?? Infinity);
}

class SystemTimer implements Timer, Queued {
  readonly due: number;
  readonly order: number = (timersMade = (timersMade + 1) % 2 ** 30);
  place = -1;
  #action: (() => void) | undefined;
  #fired: NodeJS.Immediate | undefined;

  constructor(milliseconds: number, action: () => void) {
    this.due = elapsed() + (milliseconds > 0 ? Math.min(milliseconds, LONGEST_TIMER) : 0);
    this.#action = action;
    queue.add(this);
    if (this.due < alarmDue) setAlarm(this.due);
  }

  fire(): void {
    queue.remove(this);
    // Node reads its sockets between timers and immediates.
    this.#fired = setImmediate(this.#action as () => void);
  }

  cancel(): void {
    this.#action = undefined;
    if (this.#fired) return clearImmediate(this.#fired);
    queue.remove(this);
    // An alarm with nothing to ring for must not keep the process alive.
    if (!queue.first) setAlarm(Infinity);
  }
}

export const systemClock: Clock = {
  now: (): number => timeOrigin + elapsed(),
  after: (milliseconds, action): Timer => new SystemTimer(milliseconds, action),
};
