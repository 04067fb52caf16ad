export type { CaptureEvent, CapturedPacket, Datagram, StreamData, StreamEnd } from './events.ts';
export { isCapture, readCapture } from './read.ts';
export { writePcap, type PcapPacket } from './write.ts';
