export { decodeFiles, type DecodeOutput } from './decode-files.ts';
