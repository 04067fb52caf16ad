import { Actor, type MediaSettings } from '#core';
import { Impairment, type ImpairmentOptions, type Traffic } from '#net';

import type { Sound } from '../audio/samples.ts';
import { signatureSound } from '../quality/signature.ts';
import { BackgroundSteps } from '../steps/background.ts';
import type { Bearer } from './bearer.ts';
import { Floor } from './floor.ts';
import { reportOn } from './report.ts';

const MAX_BEARERS = 1000;

/** A party that has media. A protocol extends it, and gives each of its calls a bearer. */
export abstract class MediaActor extends Actor {
  /** How many checks are listening for this party now. While any is, it sends its signature whatever else it does. */
  listenedFor = 0;
  // Each is made at first use, since most parties of a load have no media.
  #bearers: Set<Bearer> | undefined;
  #backgroundSteps: BackgroundSteps | undefined;
  #floor: Floor | undefined;
  #impairment: Impairment | undefined;
  #signature: number | undefined;
  #signatureSound: Sound | undefined;

  /** Oldest first. */
  get bearers(): Set<Bearer> {
    return (this.#bearers ??= new Set());
  }

  get backgroundSteps(): BackgroundSteps {
    return (this.#backgroundSteps ??= new BackgroundSteps(this));
  }

  get floor(): Floor {
    return (this.#floor ??= Floor.of(this.session));
  }

  get mediaSettings(): MediaSettings {
    return this.session.settings.media;
  }

  get signature(): number {
    return (this.#signature ??= this.floor.drawSignature());
  }

  get signatureSound(): Sound {
    return (this.#signatureSound ??= signatureSound(this.signature));
  }

  /** The bearer of the call named, or else of the call that a step most likely means. */
  abstract bearerOf(call: object | undefined): Bearer | undefined;

  /** `stream` tells apart the chances of parties that have one name and one seed. */
  impair(options: ImpairmentOptions, stream: string = this.name): void {
    const impairment = new Impairment(options, stream, this.session.clock);
    this.checkImpairment(impairment);
    this.#replaceImpairment(impairment);
  }

  impairs(traffic: Traffic, direction: 'send' | 'receive'): boolean {
    return this.#impairment?.affects(traffic, direction) ?? false;
  }

  /** Sends a packet through the party's impairment, if it has one for such packets. False if it was dropped. */
  convey(traffic: Traffic, direction: 'send' | 'receive', deliver: () => void, reliable = false): boolean {
    if (!this.impairs(traffic, direction)) deliver();
    else if (!this.#impairment?.pass(traffic, direction, deliver, reliable)) {
      this.count(`impairment.dropped.${traffic}`);
      return false;
    }
    return true;
  }

  /** A party may have very many calls. One that has ended is kept only for the report, and past a limit is reported now. */
  retire(bearer: Bearer): void {
    const { detailed } = this.session.journal;
    if (bearer.state !== 'closed' || (detailed && this.bearers.size <= MAX_BEARERS)) return;
    if (this.bearers.delete(bearer)) reportOn(this, bearer);
  }

  override beginRelease(): void {
    this.#backgroundSteps?.finish();
    super.beginRelease();
    this.#replaceImpairment(undefined);
  }

  override async close(): Promise<void> {
    if (!this.#bearers) return;
    const bearers = [...this.#bearers];
    await Promise.all(bearers.map((bearer) => bearer.close()));
    for (const bearer of bearers) reportOn(this, bearer);
  }

  /** Refuses an impairment that this party's transport cannot suffer. */
  checkImpairment(_impairment: Impairment): void {}

  #replaceImpairment(impairment: Impairment | undefined): void {
    const old = this.#impairment;
    this.#impairment = impairment;
    old?.lift();
  }
}
