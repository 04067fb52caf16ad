interface Wish {
  readonly owner: object;
  readonly keys: readonly string[];
  readonly grant: () => void;
}

/** What only one test may use at a time and is not leased from the pool, such as a conference room. */
export class Locks {
  readonly #owners = new Map<string, object>();
  #wishes: Wish[] = [];

  /** Grants all the keys at once, so that two owners cannot each get a part. */
  take(owner: object, keys: readonly string[], grant: () => void): void {
    this.#wishes.push({ owner, keys, grant });
    this.#settle();
  }

  give(owner: object, keys: readonly string[]): void {
    for (const key of keys) if (this.#owners.get(key) === owner) this.#owners.delete(key);
    this.#settle();
  }

  leave(owner: object): void {
    for (const [key, holder] of this.#owners) if (holder === owner) this.#owners.delete(key);
    this.#wishes = this.#wishes.filter((wish) => wish.owner !== owner);
    this.#settle();
  }

  #settle(): void {
    this.#wishes = this.#wishes.filter(({ owner, keys, grant }) => {
      if (keys.some((key) => (this.#owners.get(key) ?? owner) !== owner)) return true;
      for (const key of keys) this.#owners.set(key, owner);
      grant();
      return false;
    });
  }
}
