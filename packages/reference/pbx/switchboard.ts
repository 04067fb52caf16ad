import type { Clock, Settings } from '#core';
import type { Sound } from '#media';
import type { Received, SipMessage } from '#sip';
import { Registrar } from '../registrar.ts';
import { Bridge } from './bridge.ts';
import type { CallInfo } from './event-host.ts';
import { Leg, type LegOptions, type LegOwner } from './leg.ts';
import { Places } from './places.ts';
import { Services } from './services.ts';
import type { Wire } from './wire.ts';

/** Each has two media ports. A call that would need more gets 503. */
export const MOST_LEGS = 1000;

export interface SwitchboardOptions extends Pick<LegOwner, 'wire' | 'clock' | 'settings'> {
  readonly passwords: ReadonlyMap<string, string>;
  readonly music: Sound;
  readonly mostLegs?: number | undefined;
  takes(leg: Leg, received: Received): boolean;
  /** Something has changed that a subscriber may watch. */
  onChange(user: string): void;
}

function infoOf({ name, call, contact }: Leg): CallInfo {
  const { received, dialog, invite } = call;
  return {
    id: name,
    state: call.state === 'connected' ? 'confirmed' : dialog ? 'early' : 'trying',
    direction: received ? 'initiator' : 'recipient',
    callId: call.id,
    localTag: received ? invite.from?.tag : dialog?.remoteTag,
    remoteTag: received ? dialog?.localTag : call.leg.localTag,
    remote: (received ? invite.to : invite.from)?.uri ?? '',
    remoteTarget: contact,
  };
}

/** All that the PBX knows: its accounts, their bindings and services, and the legs that are up. */
export class Switchboard implements LegOwner {
  readonly wire: Wire;
  readonly clock: Clock;
  readonly settings: Settings;
  readonly registrar: Registrar;
  readonly services: Services;
  readonly places: Places = new Places((kind) => this.newBridge(kind));
  /** Oldest first. */
  readonly legs = new Set<Leg>();
  readonly takes: LegOwner['takes'];
  readonly #options: SwitchboardOptions;
  #closed = false;

  constructor(options: SwitchboardOptions) {
    this.#options = options;
    this.wire = options.wire;
    this.clock = options.clock;
    this.settings = options.settings;
    this.takes = options.takes;
    this.registrar = new Registrar(options.clock);
    this.services = new Services(options.onChange);
  }

  hasAccount(user: string): boolean {
    return this.#options.passwords.has(user);
  }

  newBridge(kind: Bridge['kind']): Bridge {
    return new Bridge(kind, this.#options.music);
  }

  /** Undefined if the PBX is full. */
  newLeg(options: LegOptions): Leg | undefined {
    if (this.#closed || this.legs.size >= (this.#options.mostLegs ?? MOST_LEGS)) return undefined;
    const leg = new Leg(this, options);
    this.legs.add(leg);
    return leg;
  }

  findLeg(fits: (leg: Leg) => unknown): Leg | undefined {
    for (const leg of this.legs) if (leg.call && fits(leg)) return leg;
    return undefined;
  }

  /** The leg of a request inside a dialog. */
  legOf({ callId, from, to }: SipMessage): Leg | undefined {
    return this.findLeg(({ call, legs }) => call.id === callId && legs.findDialog(callId, to?.tag, from?.tag));
  }

  callsOf(user: string): CallInfo[] {
    return [...this.legs].filter((leg) => leg.user === user && !leg.over && leg.call?.invite).map(infoOf);
  }

  changed({ user }: Leg): void {
    if (user !== undefined && !this.#closed) this.#options.onChange(user);
  }

  forget(leg: Leg): void {
    this.legs.delete(leg);
  }

  async close(): Promise<void> {
    this.#closed = true;
    await Promise.all([...this.legs].map((leg) => leg.dispose()));
  }
}
