/** What the queue keeps in each of its timers. */
export interface Queued {
  readonly due: number;
  /** Decides between timers that are due together. */
  readonly order: number;
  /** Its place in the heap, or -1. */
  place: number;
}

function isBefore(one: Queued, other: Queued): boolean {
  return one.due < other.due || (one.due === other.due && one.order < other.order);
}

/** Timers by when they are due: a binary heap from which any can be taken out. */
export class TimerQueue<Timer extends Queued> {
  readonly #heap: Timer[] = [];

  get first(): Timer | undefined {
    return this.#heap[0];
  }

  add(timer: Timer): void {
    this.#settle(timer, this.#heap.push(timer) - 1);
  }

  remove(timer: Timer): void {
    if (timer.place < 0) return;
    const last = this.#heap.pop() as Timer;
    if (last !== timer) this.#settle(last, timer.place);
    timer.place = -1;
  }

  #settle(timer: Timer, from: number): void {
    const heap = this.#heap;
    let place = from;
    while (place > 0) {
      const parent = heap[(place - 1) >> 1] as Timer;
      if (!isBefore(timer, parent)) break;
      place = this.#move(parent, place);
    }
    for (let left = 2 * place + 1; left < heap.length; left = 2 * place + 1) {
      const hasEarlierRight = left + 1 < heap.length && isBefore(heap[left + 1] as Timer, heap[left] as Timer);
      const child = heap[hasEarlierRight ? left + 1 : left] as Timer;
      if (!isBefore(child, timer)) break;
      place = this.#move(child, place);
    }
    this.#move(timer, place);
  }

  /** Returns the place that it has left. */
  #move(timer: Timer, place: number): number {
    const left = timer.place;
    this.#heap[place] = timer;
    timer.place = place;
    return left;
  }
}
