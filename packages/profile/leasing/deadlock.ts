/** A waiting seat: the accounts it has, and what it waits for. */
export interface Claim {
  readonly held: ReadonlySet<number>;
  /** How many more it needs, with the named ones. */
  readonly count: number;
  readonly named: readonly number[];
}

/**
 * Of seats that all wait, oldest first, the one to refuse: the one whose leaving lets the most others finish, and of
 * those the newest. A seat that merely queues behind a deadlock is spared.
 */
export function chooseVictim<T extends Claim>(claims: readonly T[], total: number): T | undefined {
  let best: { claim: T; stuck: number } | undefined;
  for (const claim of claims) {
    if (claim.held.size === 0) continue;
    const others = claims.filter((other) => other !== claim);
    const stuck = countStuck(others, total);
    if (stuck <= (best?.stuck ?? Infinity)) best = { claim, stuck };
  }
  return best?.claim;
}

function countStuck(claims: readonly Claim[], total: number): number {
  const free = total - claims.reduce((sum, { held }) => sum + held.size, 0);
  const isHeld = (index: number): boolean => claims.some(({ held }) => held.has(index));
  const stuck = claims.filter(({ count, named }) => count > free || named.some(isHeld));
  return stuck.length === claims.length ? stuck.length : countStuck(stuck, total);
}
