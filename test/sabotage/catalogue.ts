export const FAULTS = Object.values(import.meta.glob('./faults/*.ts', { eager: true, import: 'default' }))
  .filter(Array.isArray)
  .flat();

/** A run declares each spec once, so a spec's second fault is tried in a second round. */
export function faultsOf(id) {
  return FAULTS.filter(({ caughtBy }) => id in caughtBy);
}

/** The counter that says how often the saboteur struck in a spec. */
export function strikesIn(id) {
  return `sabotage.${id}`;
}
