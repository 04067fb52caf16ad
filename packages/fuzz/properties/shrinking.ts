type Searching<Case, Found> = Generator<Case, Found, boolean>;

/** The least count, from `lowest` up, at which the fault still shows. It does at `known`. */
export function* fewest<Case>(known: number, lowest: number, caseOf: (count: number) => Case): Searching<Case, number> {
  let [low, high] = [lowest, known];
  // The lowest first: where the count does not matter, that saves a dozen restarts.
  for (let count = low; low < high; count = Math.floor(high > 4 * low ? Math.sqrt(low * high) + 1 : (low + high) / 2)) {
    if (yield caseOf(count)) high = count;
    else low = count + 1;
  }
  return high;
}

/** As few of the items as still show the fault: without all of them, then without halves, quarters and so on. */
export function* needed<Case, Item>(
  all: readonly Item[],
  caseOf: (items: readonly Item[]) => Case,
  atLeast = 0,
): Searching<Case, readonly Item[]> {
  let items = all;
  for (let size = items.length; size > 0; size = size === 1 ? 0 : Math.ceil(size / 2)) {
    for (let at = 0; at < items.length;) {
      const fewer = items.toSpliced(at, size);
      if (fewer.length >= atLeast && (yield caseOf(fewer))) items = fewer;
      else at += size;
    }
  }
  return items;
}
