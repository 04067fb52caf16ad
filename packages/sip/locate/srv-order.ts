import type { SrvRecord } from 'node:dns';

/** RFC 2782, "Usage rules": lowest priority first, and within a priority by lot, in proportion to weight. */
export function orderSrv(records: readonly SrvRecord[], random: () => number): SrvRecord[] {
  const remaining = records.toSorted((first, second) => first.priority - second.priority);
  const ordered: SrvRecord[] = [];
  while (remaining.length > 0) {
    const peers = remaining.filter(({ priority }) => priority === remaining[0]?.priority);
    ordered.push(...remaining.splice(draw(peers, random()), 1));
  }
  return ordered;
}

/** Weight 0 has "a very small chance" beside other weights, and an even one among its like. */
const ZERO_WEIGHT = 0.001;

function draw(peers: readonly SrvRecord[], lot: number): number {
  const weights = peers.map(({ weight }) => weight || ZERO_WEIGHT);
  let rest = lot * weights.reduce((sum, weight) => sum + weight);
  const index = weights.findIndex((weight) => (rest -= weight) < 0);
  return index < 0 ? peers.length - 1 : index;
}
