export * from './duration.ts';
export * from './entries.ts';
export * from './errors.ts';
export * from './settings.ts';
export * from './text.ts';
