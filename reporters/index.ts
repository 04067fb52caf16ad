export type { DeviceInfo, SpecInfo } from './meta.ts';
export { packJournal, type PackedJournal } from './packed-journal.ts';
