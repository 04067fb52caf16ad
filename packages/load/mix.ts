/** Deals out scenarios by their weights, as evenly as can be: any stretch of a run has the same mix. */
export class Mix {
  readonly #weights: readonly number[];
  readonly #total: number;
  readonly #owed: number[];

  constructor(weights: readonly number[]) {
    this.#weights = weights;
    this.#total = weights.reduce((sum, weight) => sum + weight, 0);
    this.#owed = weights.map(() => 0);
  }

  next(): number {
    const owed = this.#owed;
    let chosen = 0;
    for (let place = 0; place < owed.length; place += 1) {
      owed[place] = (owed[place] ?? 0) + (this.#weights[place] ?? 0);
      if ((owed[place] ?? 0) > (owed[chosen] ?? 0)) chosen = place;
    }
    owed[chosen] = (owed[chosen] ?? 0) - this.#total;
    return chosen;
  }
}
