import type { Sound } from '#media';
import type { Leg } from './leg.ts';

/**
 * Legs that hear one another. A `call` has two, and ends with either. In a `conference` each hears all the others.
 * One that is `waiting`, as when parked, hears music.
 */
export class Bridge {
  readonly members = new Set<Leg>();
  kind: 'call' | 'conference' | 'waiting';
  /** The name by which a conference can be called. */
  room: string | undefined;
  /** Told whenever a leg has left, for whatever reason. */
  onLeft: ((leg: Leg) => void) | undefined;
  readonly #music: Sound;

  constructor(kind: Bridge['kind'], music: Sound) {
    this.kind = kind;
    this.#music = music;
  }

  others(leg: Leg): Leg[] {
    return [...this.members].filter((member) => member !== leg);
  }

  /** Moves a leg here. Those that it leaves behind stay as they are. */
  add(leg: Leg): void {
    if (leg.bridge) leg.bridge.#remove(leg);
    leg.bridge = this;
    this.members.add(leg);
    if (this.room !== undefined) leg.speakFor(this.room);
    if (leg.over) this.hungUp(leg);
    else this.refresh();
  }

  /** `next` takes the place of `old`, which is hung up. */
  replace(old: Leg, next: Leg): void {
    this.add(next);
    this.#remove(old);
    old.hangUp();
  }

  hungUp(leg: Leg): void {
    this.#remove(leg);
    if (this.kind !== 'call') return;
    for (const other of this.others(leg)) if (!other.inTransfer) other.hangUp(leg.reasons);
  }

  /** Called whenever a member may have begun or ended a hold. */
  refresh(): void {
    for (const leg of this.members) {
      const others = this.others(leg);
      const speakers = others.filter(({ holds }) => !holds).map(({ line }) => line);
      const waits = this.kind === 'waiting' || (this.kind === 'call' && speakers.length < others.length);
      leg.line.hear(speakers, waits ? this.#music : undefined);
    }
  }

  #remove(leg: Leg): void {
    if (!this.members.delete(leg)) return;
    leg.bridge = undefined;
    leg.line.hear([]);
    this.refresh();
    this.onLeft?.(leg);
  }
}
