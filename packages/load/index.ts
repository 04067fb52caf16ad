export * from './engine.ts';
export * from './plan.ts';
export * from './recording.ts';
export * from './options.ts';
export * from './capacity.ts';
export * from './results/index.ts';
