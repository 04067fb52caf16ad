import { Activity, UsageError } from '#core';

export interface UnlessOptions {
  /** Stops waiting, on `Timeout`, once this has settled: for a request that a device may or may not pass on. */
  readonly unless?: PromiseLike<unknown>;
}

class Abridged extends Activity {
  #over = false;

  constructor({ actor, timeout, outlivesFailure }: Activity, unless: PromiseLike<unknown>) {
    super(actor, timeout, outlivesFailure);
    const end = (): void => {
      this.#over = true;
      actor.changed();
    };
    unless.then(end, end);
  }

  override get within(): string {
    return this.#over ? 'while one was looked for' : super.within;
  }

  override async until<Found>(poll: () => Found | undefined): Promise<Found | undefined> {
    const ending = await super.until(() => {
      const found = poll();
      return found !== undefined || this.#over ? { found } : undefined;
    });
    return ending?.found;
  }
}

/** The activity for a step's first wait. What has come by the time that `unless` settles is still taken. */
export function abridged(activity: Activity, { unless }: UnlessOptions): Activity {
  if (unless === undefined) return activity;
  if (typeof unless?.then !== 'function') throw new UsageError('The option unless is a promise or a chain.');
  return new Abridged(activity, unless);
}
