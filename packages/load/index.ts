export * from './plan.ts';
export * from './recording.ts';
