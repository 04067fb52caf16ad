/**
 * One way for a device to break one rule. `act(wire)` sets it up, anew for each spec. `caughtBy` names the specs that
 * must fail under it, each with what its failure must say.
 */
export function fault(name, { caughtBy, act }) {
  return { name, caughtBy, act };
}
