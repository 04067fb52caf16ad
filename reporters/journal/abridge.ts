/** Stands for the items that were left out at this point. */
export interface Gap {
  readonly kind: 'gap';
  readonly count: number;
}

/** At most `limit` items: the beginning, the end, and what surrounds the first item that is a failure. */
export function abridge<Item>(
  items: readonly Item[],
  limit: number,
  isFailure: (item: Item) => boolean,
): (Item | Gap)[] {
  if (items.length <= limit) return [...items];
  const failure = items.findIndex(isFailure);
  const edge = Math.floor(limit / (failure < 0 ? 2 : 4));
  const nearFailure = (index: number): boolean => failure >= 0 && Math.abs(index - failure) < edge;
  const kept: (Item | Gap)[] = [];
  let count = 0;
  for (const [index, item] of items.entries()) {
    if (index >= edge && index < items.length - edge && !nearFailure(index)) {
      count += 1;
      continue;
    }
    if (count > 0) kept.push({ kind: 'gap', count });
    count = 0;
    kept.push(item);
  }
  return kept;
}
