import type { Check, LoadReport, LoadResult } from '#load';

/** A load in `summary.json`: its result without the bulk, and the thresholds that it was held against. */
export interface SummaryLoad extends Omit<LoadResult, 'timeline' | 'firstFailures'> {
  readonly thresholds: readonly Check[];
}

export function summarizeLoad({ result, checks }: LoadReport): SummaryLoad {
  const { timeline: _timeline, firstFailures: _firstFailures, ...figures } = result;
  return { ...figures, thresholds: checks };
}
