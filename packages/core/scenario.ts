import type { Cast } from './cast.ts';
import { linkOf } from './chain.ts';
import { asError, UsageError } from './errors.ts';
import type { Follower } from './link.ts';
import type { Session } from './session.ts';
import { Jump } from './step.ts';

/** One party of a scenario and what it does. Made by `sip(...)`. */
export interface Channel<Kind extends string = string, Options = unknown> {
  readonly kind: Kind;
  readonly options: Options;
  readonly script: (party: never) => unknown;
}

/** Channels that run side by side. Declared once, and run by the `run` fixture. */
export interface Scenario {
  readonly name: string;
  readonly channels: Readonly<Record<string, Channel>>;
}

/** Declares a scenario. Each key names a party, which the other channels can call by that name. */
export function scenario(name: string, channels: Readonly<Record<string, Channel>>): Scenario {
  if (Object.keys(channels).length === 0) throw new UsageError(`The scenario "${name}" has no channel.`);
  for (const [party, channel] of Object.entries(channels)) {
    if (typeof channel?.script === 'function') continue;
    throw new UsageError(`Channel ${party} of "${name}" has no protocol. Write ${party}: sip((party) => ...).`);
  }
  return { name, channels };
}

/** One channel's script, under way. */
class ChannelRun implements Follower {
  readonly #session: Session;
  readonly #name: string;
  readonly #audience: Audience;

  constructor(session: Session, name: string, audience: Audience) {
    this.#session = session;
    this.#name = name;
    this.#audience = audience;
  }

  start({ script }: Channel, party: unknown): void {
    this.#session.journal.log(this.#name, 'timeline', 'channel started');
    let running: unknown;
    try {
      running = script(party as never);
    } catch (thrown) {
      running = Promise.reject(thrown);
    }
    const link = linkOf(running);
    if (link) link.follow(this);
    else Promise.resolve(running).then(this.resolve.bind(this), this.reject.bind(this));
  }

  resolve(): void {
    this.#end(false);
  }

  reject(thrown: unknown): void {
    if (thrown instanceof Jump) return this.#end(false);
    if (!this.#session.stopped) this.#session.fail(asError(thrown));
    this.#end(true);
  }

  #end(failed: boolean): void {
    this.#session.journal.log(this.#name, 'timeline', 'channel ended');
    if (--this.#audience.running === 0 || failed) this.#audience.channelsEnded();
  }
}

/** Who waits for the channels of one run of a scenario. */
export interface Audience {
  running: number;
  /** All have ended, or one has failed. After a failure it may be told again. */
  channelsEnded(): void;
}

/** Runs each channel's script on its party, in the order of the channels. The first failure stops the others. */
export function startChannels(
  { session }: Cast,
  { channels }: Scenario,
  parties: readonly unknown[],
  audience: Audience,
): void {
  const names = Object.keys(channels);
  audience.running = names.length;
  names.forEach((name, index) =>
    new ChannelRun(session, name, audience).start(channels[name] as Channel, parties[index]),
  );
}

/** As `startChannels`. Rejects with the first failure. */
export async function runChannels(cast: Cast, played: Scenario, parties: readonly unknown[]): Promise<void> {
  await new Promise<void>((channelsEnded) => startChannels(cast, played, parties, { running: 0, channelsEnded }));
  if (cast.session.stopped) throw cast.session.stopped;
}
