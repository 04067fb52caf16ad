export { evaluate } from './evaluate.ts';
export { interpolate, type InterpolateOptions } from './interpolate.ts';
export { formatValue, type Lookup, type Value } from './value.ts';
