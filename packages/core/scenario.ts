import type { Cast } from './cast.ts';
import { asError, UsageError } from './errors.ts';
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

async function runChannel(session: Session, name: string, { script }: Channel, party: unknown): Promise<void> {
  session.journal.log(name, 'timeline', 'channel started');
  try {
    await script(party as never);
  } catch (thrown) {
    if (thrown instanceof Jump) return;
    if (!session.stopped) session.fail(asError(thrown));
    throw session.stopped;
  } finally {
    session.journal.log(name, 'timeline', 'channel ended');
  }
}

/** Runs each channel's script on its party, in the order of the channels. The first failure stops the others. */
export function runChannels({ session }: Cast, { channels }: Scenario, parties: readonly unknown[]): Promise<void> {
  const runs = Object.keys(channels).map((name, index) =>
    runChannel(session, name, channels[name] as Channel, parties[index]),
  );
  return (runs.length === 1 ? (runs[0] as Promise<unknown>) : Promise.all(runs)).then(() => {
    if (session.stopped) throw session.stopped;
  });
}
