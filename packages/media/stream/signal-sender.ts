import type { Negotiated } from '#sdp';
import { burstsBetween, type PlacedBurst, type Signals } from '../bearer/program.ts';
import { codeOfKey, writeEvent, writeTone } from '../rtp/events.ts';
import type { Outgoing } from './rtp-session.ts';

const MAX_EVENT_DURATION = 0xffff;
/** RFC 4733 §2.5.1.4: the last packet of an event or a segment is sent three times. */
const REPEATS = 2;

/** One packet time of a program. */
export interface Slot {
  /** Milliseconds into the program. */
  readonly from: number;
  readonly to: number;
  /** The RTP timestamp of `from`. */
  readonly timestamp: number;
  readonly negotiated: Negotiated;
}

function timestampAt(time: number, { from, timestamp, negotiated }: Slot): number {
  return (timestamp + Math.round(((time - from) * negotiated.codec.clockRate) / 1000)) >>> 0;
}

/** Sends digits and tones as RFC 4733 events or tone payloads. */
export class SignalSender {
  readonly #send: (packet: Outgoing) => void;
  #repeats: Outgoing[] = [];
  /** The last packet of an event that has not ended. */
  #open: { readonly packet: Outgoing; readonly ending: Buffer } | undefined;

  constructor(send: (packet: Outgoing) => void) {
    this.#send = send;
  }

  /** Whether it has filled the slot. If not, audio does. */
  fill(signals: Signals | undefined, slot: Slot): boolean {
    if (!signals && !this.#open && this.#repeats.length === 0) return false;
    const placed = signals ? burstsBetween(signals, slot.from, slot.to) : [];
    if (!signals || placed.length === 0) {
      this.#endOpenEvent();
      const repeat = this.#repeats.shift();
      if (repeat) this.#send(repeat);
      return repeat !== undefined;
    }
    for (const burst of placed) {
      if (burst.start >= slot.from) this.finish();
      if (signals.transmission === 'event') this.#sendEvent(burst, signals.level, slot);
      else this.#sendTone(burst, signals.level, slot);
    }
    return true;
  }

  /** Sends at once what the last event still owes. */
  finish(): void {
    this.#endOpenEvent();
    for (const repeat of this.#repeats.splice(0)) this.#send(repeat);
  }

  /** An event whose step was stopped must still end, or the far end plays it on. */
  #endOpenEvent(): void {
    if (!this.#open) return;
    const { packet, ending } = this.#open;
    this.#repeats = Array.from({ length: REPEATS + 1 }, () => ({ ...packet, marker: false, payload: ending }));
    this.#open = undefined;
  }

  #sendEvent({ burst, start, end }: PlacedBurst, level: number, slot: Slot): void {
    const events = slot.negotiated.telephoneEvent;
    if (!events) return;
    const ticksAt = (time: number): number => Math.round(((time - start) * events.clockRate) / 1000);
    const [before, reached] = [ticksAt(Math.max(start, slot.from)), ticksAt(Math.min(end, slot.to))];
    const event = { code: codeOfKey(burst.key ?? ''), volume: -level };
    // RFC 4733 §2.5.1.3: an event too long for its duration field goes on in a new segment.
    for (let offset = before - (before % MAX_EVENT_DURATION); offset < reached; offset += MAX_EVENT_DURATION) {
      const duration = Math.min(reached - offset, MAX_EVENT_DURATION);
      const ends = end <= slot.to && offset + duration === reached;
      const packet = {
        marker: before === 0,
        payloadType: events.send,
        timestamp: timestampAt(start + (offset * 1000) / events.clockRate, slot),
        payload: writeEvent({ ...event, duration, end: ends }),
      };
      this.#send(packet);
      this.#open = ends ? undefined : { packet, ending: writeEvent({ ...event, duration, end: true }) };
      const repeats = Array.from({ length: REPEATS }, () => ({ ...packet, marker: false }));
      if (ends) this.#repeats = repeats;
      else if (duration === MAX_EVENT_DURATION) for (const repeat of repeats) this.#send(repeat);
    }
  }

  /** RFC 4733 §4.4.1: each packet stands alone, and begins where the last one ended. */
  #sendTone({ burst, start, end }: PlacedBurst, level: number, slot: Slot): void {
    const { tonePayload, codec } = slot.negotiated;
    if (!tonePayload) return;
    const from = Math.max(start, slot.from);
    const duration = Math.round(((Math.min(end, slot.to) - from) * codec.clockRate) / 1000);
    this.#send({
      marker: from === start,
      payloadType: tonePayload.send,
      timestamp: timestampAt(from, slot),
      payload: writeTone({ frequencies: burst.frequencies.map(Math.round), volume: -level, duration }),
    });
  }
}
