/** Of each function. The oldest result goes first. */
export const MAX_REMEMBERED = 16;
/** Of each text among the arguments. With a longer one, the result is worked out every time. */
export const MAX_REMEMBERED_LENGTH = 4096;

const SECRET = /crypto|inline:|key-mgmt|ice-pwd|\nk=/i;

/**
 * Lets the calls of a load run, which are nearly alike, share the work and the results of a pure function.
 * Objects are told apart by identity, so they may never change. The results are frozen.
 * Text that may hold a key is never kept, and an object that may hold one must not be passed.
 */
export function remembered<Given extends unknown[], Result>(
  work: (...given: Given) => Result,
): (...given: Given) => Result {
  const recent: { readonly given: Given; readonly result: Result }[] = [];
  return (...given) => {
    for (const entry of recent) if (areSame(entry.given, given)) return entry.result;
    const own = given.map(detached) as Given;
    const result = frozen(work(...own));
    if (own.every(mayKeep) && recent.unshift({ given: own, result }) > MAX_REMEMBERED) recent.pop();
    return result;
  };
}

function areSame(first: readonly unknown[], second: readonly unknown[]): boolean {
  if (first.length !== second.length) return false;
  for (let at = 0; at < first.length; at++) if (first[at] !== second[at]) return false;
  return true;
}

function mayKeep(value: unknown): boolean {
  return typeof value !== 'string' || (value.length <= MAX_REMEMBERED_LENGTH && !SECRET.test(value));
}

/** A slice of a string keeps the whole alive, keys and all. Joining makes a copy. */
function detached(value: unknown): unknown {
  return typeof value === 'string' ? [value.slice(0, 1), value.slice(1)].join('') : value;
}

function frozen<Value>(value: Value): Value {
  if (typeof value === 'object' && !Object.isFrozen(value))
    Object.values(Object.freeze(value) as object).forEach(frozen);
  return value;
}
