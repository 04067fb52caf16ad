import { randomToken } from '#sip';
import type { Outcome } from './attempt.ts';
import type { Bridge } from './bridge.ts';
import type { Leg } from './leg.ts';

export const MOST_IN_CONFERENCE = 16;
export const ROOM_PREFIX = 'conf-';
const AD_HOC_PREFIX = 'adhoc-';

/** Conference rooms and parking places. Each lasts only while a leg is in it. */
export class Places {
  readonly #rooms = new Map<string, Bridge>();
  readonly #parked = new Map<string, Bridge>();
  readonly #newBridge: (kind: Bridge['kind']) => Bridge;

  constructor(newBridge: (kind: Bridge['kind']) => Bridge) {
    this.#newBridge = newBridge;
  }

  get size(): number {
    return this.#rooms.size + this.#parked.size;
  }

  isRoom(name: string): boolean {
    return name.startsWith(ROOM_PREFIX) || this.#rooms.has(name);
  }

  room(name: string): Outcome {
    const bridge = this.#rooms.get(name) ?? this.#open(this.#rooms, name, 'conference');
    bridge.room = name;
    return bridge.members.size < MOST_IN_CONFERENCE ? bridge : { status: 486 };
  }

  /** RFC 4579 §5.12: a conference that the factory made ends when its creator leaves. */
  newRoom(creator: Leg | undefined): Outcome {
    const name = `${AD_HOC_PREFIX}${randomToken(12)}`;
    creator?.ended.addEventListener('abort', () => {
      for (const member of this.#rooms.get(name)?.others(creator) ?? []) member.hangUp();
    });
    return this.room(name);
  }

  park(place: string): Outcome {
    return this.#parked.has(place) ? { status: 486 } : this.#open(this.#parked, place, 'waiting');
  }

  retrieve(place: string): Outcome {
    const [parked] = this.#parked.get(place)?.members ?? [];
    if (!parked) return { status: 404 };
    const bridge = this.#newBridge('call');
    bridge.add(parked);
    return bridge;
  }

  #open(table: Map<string, Bridge>, name: string, kind: Bridge['kind']): Bridge {
    const bridge = this.#newBridge(kind);
    table.set(name, bridge);
    bridge.onLeft = (): void => void (bridge.members.size === 0 && table.get(name) === bridge && table.delete(name));
    return bridge;
  }
}
