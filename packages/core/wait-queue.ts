import { NOTHING } from './small.ts';

/** Messages that have arrived and that no wait has taken yet, oldest first. */
export class WaitQueue<Item> {
  #items: Item[] | undefined;
  readonly #limit: number;
  readonly #expendable: (item: Item) => boolean;

  /** When the queue is full, its oldest `expendable` item makes room. */
  constructor(limit: number, expendable: (item: Item) => boolean = (): boolean => false) {
    this.#limit = limit;
    this.#expendable = expendable;
  }

  get items(): readonly Item[] {
    return this.#items ?? NOTHING;
  }

  /** False if the queue is full. */
  push(item: Item): boolean {
    if (this.items.length >= this.#limit && this.take(this.#expendable) === undefined) return false;
    (this.#items ??= []).push(item);
    return true;
  }

  /** Makes a taken item the next in line again. */
  putBack(item: Item): void {
    (this.#items ??= []).unshift(item);
  }

  take(matches: (item: Item) => boolean): Item | undefined {
    const index = this.items.findIndex(matches);
    return index < 0 ? undefined : this.#items?.splice(index, 1)[0];
  }

  remove(matches: (item: Item) => boolean): void {
    this.#items = this.#items?.filter((item) => !matches(item));
  }

  clear(): void {
    this.#items = undefined;
  }
}
