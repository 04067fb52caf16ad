import { PreconditionError, UsageError } from '#core';

export interface Shard {
  /** From 1. */
  readonly index: number;
  readonly count: number;
}

/** The accounts that this run may use. Shards run at the same time on other machines, so theirs never overlap. */
export class Share {
  readonly indexes: readonly number[];
  readonly #total: number;
  readonly #shard: Shard;

  constructor(total: number, shard: Shard = { index: 1, count: 1 }) {
    checkWhole(total, 0, 'The number of accounts');
    checkWhole(shard.count, 1, 'The number of shards');
    checkWhole(shard.index, 1, "A shard's index");
    if (shard.index > shard.count) throw new UsageError(`There is no shard ${shard.index} of ${shard.count}.`);
    this.#total = total;
    this.#shard = shard;
    this.indexes = Array.from({ length: total }, (_, index) => index).filter((index) => this.has(index));
  }

  /** Refuses a test that needs `needed` accounts at once, if no wait could give them. */
  checkEnough(needed: number): void {
    const needs = `The test needs ${needed} ${needed === 1 ? 'account' : 'accounts'}`;
    if (needed > this.#total) throw new PreconditionError(`${needs}, but the profile has ${this.#total}.`);
    if (needed <= this.indexes.length) return;
    // Not a skip: the test would then run in no shard, and every shard would pass.
    throw new UsageError(
      `${needs}, but ${this.#name()} has only ${this.indexes.length} of the profile's ${this.#total}. ` +
        `Use fewer shards, or give the profile ${needed * this.#shard.count} accounts.`,
    );
  }

  checkHas(index: number): void {
    checkWhole(index, 0, "An account's index");
    if (index >= this.#total) throw new UsageError(`There is no account ${index + 1}: the profile has ${this.#total}.`);
    if (this.has(index)) return;
    throw new UsageError(
      `The test names the profile's account number ${index + 1}, which belongs to another shard than ` +
        `${this.#name()}. Let the test take any account, or run it without --shard.`,
    );
  }

  has(index: number): boolean {
    return index % this.#shard.count === this.#shard.index - 1;
  }

  #name(): string {
    return `shard ${this.#shard.index}/${this.#shard.count}`;
  }
}

export function checkWhole(value: number, minimum: number, what: string): void {
  if (Number.isSafeInteger(value) && value >= minimum) return;
  throw new UsageError(`${what} must be a whole number from ${minimum}, not ${String(value)}.`);
}
