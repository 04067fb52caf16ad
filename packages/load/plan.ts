/** What decides when a call begins. */
export type Objective =
  | { readonly kind: 'rate'; readonly cps: number; readonly arrivals: 'even' | 'poisson' }
  /** Each channel begins its next call when its last one has ended. */
  | { readonly kind: 'channels'; readonly channels: number; readonly loops: number | undefined }
  /** The device calls us. */
  | { readonly kind: 'incoming' };

/** A whole load run, over all its shards and workers. Times are milliseconds. */
export interface Plan {
  readonly objective: Objective;
  readonly rampUp: number;
  /** At the full level. Without it the run goes on until `calls` or `loops` are done, or it is stopped. */
  readonly duration: number | undefined;
  readonly rampDown: number;
  readonly calls: number | undefined;
  /** One for each scenario of the mix. */
  readonly weights: readonly number[];
  readonly seed: number;
}

/** One worker's share of a run: the calls, channels and accounts whose number leaves `index` when divided by `count`. */
export interface Part {
  readonly index: number;
  readonly count: number;
}

export const WHOLE: Part = { index: 0, count: 1 };

/** Divides a share again, as a shard's among its workers. */
export function subdivide(outer: Part, inner: Part): Part {
  return { index: outer.index + outer.count * inner.index, count: outer.count * inner.count };
}
