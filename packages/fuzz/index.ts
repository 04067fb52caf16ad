// The engine. What users import is in arbitraries/index.ts.
export type { PropertyName } from './campaign/cases.ts';
export { Fuzzer, type Plan } from './campaign/fuzzer.ts';
export { load, loadAll } from './campaign/saved.ts';
export type { RequestParts } from './properties/generated.ts';
export type { Target } from './wire/target.ts';
