export { type Candidate, locate, type LocateOptions, type Target } from './locate.ts';
