import { Actor, Cast, DEFAULT_SETTINGS, FlowSteps, mergeSettings, Miss, OK, Session } from '../index.ts';

class Probe extends FlowSteps {
  /** A step that ends on whatever output it is told to. */
  endOn(output, options = {}) {
    return this.step('endOn', output, options, () => {
      if (output === 'OK') return OK;
      throw new Miss(output, 'as it was told', { expected: 'OK' });
    });
  }

  /** A step that waits for something that never comes. */
  wait(options = {}) {
    return this.step('wait', '', options, async (activity) => {
      await activity.until(() => undefined);
      throw new Miss('Timeout', `nothing came ${activity.within}`);
    });
  }
}

export function parties(settings = {}, options = {}) {
  const session = new Session({ settings: mergeSettings(DEFAULT_SETTINGS, settings), ...options });
  const cast = new Cast(session);
  const [alice, bob] = ['alice', 'bob'].map((name) => {
    const actor = new Actor(name, cast);
    cast.add(actor);
    return new Probe(actor);
  });
  const entries = (kind) => session.journal.record().entries.filter((entry) => entry.kind === kind);
  return {
    session,
    cast,
    alice,
    bob,
    steps: () => entries('step'),
    names: () => entries('step').map(({ name }) => name),
    logs: () =>
      entries('log')
        .filter(({ category }) => category === 'user')
        .map(({ text }) => text),
  };
}

/** Lets every promise that can settle do so. */
export const settle = () => new Promise((resolve) => setImmediate(resolve));
