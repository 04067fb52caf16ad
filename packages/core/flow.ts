import type { Activity } from './activity.ts';
import type { Actor } from './actor.ts';
import { Party, type Chain, type Missed } from './chain.ts';
import { OK, type Done } from './done.ts';
import { formatDuration, type Duration, type Expression } from './duration.ts';
import { inRange, UsageError } from './errors.ts';
import { formatValue, type Value } from './expression/index.ts';
import { Miss } from './failure.ts';
import type { OptionNames, OptionTable } from './options.ts';
import { NO_OPTIONS } from './small.ts';
import { Jump, type StepOptions } from './step.ts';

const MAX_ITERATIONS = 1_000_000;
const DEFAULT_LOOP_LIMIT = 1000;
const SECRET_NAME = /passw|secret|token/i;

export interface CounterOptions extends StepOptions {
  /** 1 unless given. */
  readonly by?: number | Expression;
}

export interface TimeTest extends StepOptions {
  readonly atLeast?: Duration;
  readonly atMost?: Duration;
  /** A variable that receives the milliseconds. */
  readonly into?: string;
}

export interface ProcedureOptions<Output extends string> extends StepOptions {
  /** The outputs besides `OK` that `exitProc` may name. The caller has to plan for them. */
  readonly outputs?: readonly Output[];
}

export interface BarrierOptions extends StepOptions {
  /** How many parties meet here. All of them unless given. */
  readonly parties?: number;
}

export interface LoopOptions extends StepOptions {
  /** A loop that would go round more often ends on `Error`. 1,000 unless given. */
  readonly limit?: number;
}

const FLOW_OPTIONS: OptionTable<FlowSteps<unknown>, Exclude<keyof FlowSteps<unknown>, 'name' | 'variable'>> = {
  start: {},
  stop: {},
  variableSet: {},
  variableTest: {},
  sleep: {},
  procedure: { outputs: true },
  exitProc: {},
  counterOp: { by: true },
  testTime: { atLeast: true, atMost: true, into: true },
  logMessage: {},
  dumpVariables: {},
  errorHandler: {},
  barrier: { parties: true },
  repeat: {},
  repeatWhile: { limit: true },
};

/** Steps inside another have their own timeouts, so the outer one has a limit only if it is given one. */
async function limited(activity: Activity, { timeout }: StepOptions, work: () => unknown): Promise<Done> {
  const done = Promise.resolve()
    .then(work)
    .then(() => OK);
  if (await (timeout === undefined ? done : activity.race(done))) return OK;
  throw new Miss('Timeout', `its steps did not end ${activity.within}`);
}

type Check<Self> = Chain<Self, Done<'True'>, Missed<'False' | 'Error'>>;

/** The Flow functions, which every kind of party has. */
export class FlowSteps<Self, State extends Actor = Actor> extends Party<Self, State> {
  /** The value of one of this party's variables, now. */
  variable(name: string): Value | undefined {
    return this.actor.variables.get(name);
  }

  /** Starts the clock that `testTime` reads. With a `delay`, it staggers channels. */
  start(options: StepOptions = {}): Chain<Self> {
    return this.step('start', '', options, () => {
      this.actor.started = this.actor.session.clock.now();
      this.actor.log('timeline', 'started');
      return OK;
    });
  }

  /** Ends this channel of a scenario as passed. No step after it runs. */
  stop(options: StepOptions = {}): Chain<Self> {
    return this.step('stop', '', options, (): Done => {
      this.actor.log('timeline', 'stopped');
      throw new Jump('channel', 'OK');
    });
  }

  /** Sets a variable to a value, or to the result of `expr(...)`. */
  variableSet(name: string, value: Value | Expression, options: StepOptions = {}): Chain<Self> {
    return this.step('variableSet', name, options, () => {
      this.actor.variables.set(name, this.actor.variables.resolve(value));
      return OK;
    });
  }

  /** Ends on `True`, or on `False`, which fails the test unless it is allowed or has a branch. */
  variableTest(condition: string, options: StepOptions = {}): Check<Self> {
    return this.step('variableTest', condition, options, (): Done<'True'> => {
      if (this.actor.variables.holds(condition)) return { output: 'True' };
      const used = new Set(condition.match(/(?<=\$)\w+/g));
      const arrived = this.actor.variables.all().filter(([name]) => used.has(name));
      throw new Miss('False', `${condition} does not hold`, { arrived: arrived.map((entry) => this.#show(entry)) });
    });
  }

  sleep(duration: Duration, options: StepOptions = NO_OPTIONS): Chain<Self> {
    return this.step('sleep', typeof duration === 'object' ? '' : String(duration), options, (activity) =>
      activity.sleep(activity.actor.milliseconds(duration, 'sleep')),
    );
  }

  /** Runs `body` as one named step, with its steps nested under it in the report. */
  procedure<Output extends string = never>(
    name: string,
    body: (party: Self) => unknown,
    options: ProcedureOptions<Output> = {},
  ): Chain<Self, Done, Missed<NoInfer<Output> | 'Error'>> {
    return this.step('procedure', name, options, async (activity, { outputs = [], timeout }, id) => {
      try {
        await limited(activity, { timeout }, () => body(this.inside({ parent: id, inProcedure: true })));
      } catch (thrown) {
        if (!(thrown instanceof Jump) || thrown.target !== 'procedure') throw thrown;
        if (thrown.output === 'OK') return OK;
        if (outputs.some((output) => output === thrown.output)) throw new Miss(thrown.output, `${name} exited there`);
        throw new UsageError(`exitProc names ${thrown.output}, which is not among the outputs of ${name}.`);
      }
      return OK;
    });
  }

  /** Leaves the enclosing procedure on one of its outputs. */
  exitProc(output = 'OK', options: StepOptions = {}): Chain<Self> {
    return this.step('exitProc', output, options, (): Done => {
      if (this.scope.inProcedure) throw new Jump('procedure', output);
      throw new UsageError(
        'exitProc() is outside a procedure. Call it on the party that procedure() hands to its body.',
      );
    });
  }

  counterOp(
    operation: 'increment' | 'decrement' | 'reset',
    counter: string,
    options: CounterOptions = {},
  ): Chain<Self> {
    return this.step('counterOp', `${operation} ${counter}`, options, (_, { by = 1 }) => {
      if (!['increment', 'decrement', 'reset'].includes(operation)) {
        throw new UsageError(`counterOp can increment, decrement or reset, not ${operation}.`);
      }
      const amount = Number(this.actor.variables.resolve(by));
      if (!Number.isFinite(amount)) throw new UsageError(`Counter ${counter} can change only by a number.`);
      this.actor.session.journal.counters[operation](counter, amount);
      return OK;
    });
  }

  /** Tests the time since `start()`, or since the party was opened. */
  testTime(test: TimeTest): Check<Self> {
    return this.step('testTime', '', test, (_, { atLeast, atMost, into }): Done<'True'> => {
      const { actor } = this;
      if ((atLeast ?? atMost ?? into) === undefined) throw new UsageError('testTime needs atLeast, atMost or into.');
      const elapsed = actor.session.clock.now() - actor.started;
      const least = actor.milliseconds(atLeast ?? 0, 'atLeast');
      const most = atMost === undefined ? Infinity : actor.milliseconds(atMost, 'atMost');
      if (into !== undefined) actor.variables.set(into, Math.round(elapsed));
      if (elapsed >= least && elapsed <= most) return { output: 'True' };
      const bound = elapsed < least ? `less than ${formatDuration(least)}` : `more than ${formatDuration(most)}`;
      throw new Miss('False', `${formatDuration(elapsed)} have passed, ${bound}`);
    });
  }

  /** Writes a line, or the result of `expr(...)`, to the test's log. */
  logMessage(text: string | Expression, options: StepOptions = {}): Chain<Self> {
    return this.step('logMessage', '', options, () => {
      this.actor.log('user', this.#masked(formatValue(this.actor.variables.resolve(text))));
      return OK;
    });
  }

  /** Writes every variable to the test's log. */
  dumpVariables(options: StepOptions = {}): Chain<Self> {
    return this.step('dumpVariables', '', options, () => {
      for (const entry of this.actor.variables.all()) this.actor.log('user', this.#show(entry));
      return OK;
    });
  }

  /** Runs `handler` when a later step of this party fails the test, before teardown. The test still fails. */
  errorHandler(handler: (party: Self, failure: Error) => unknown, options: StepOptions = {}): Chain<Self> {
    return this.step('errorHandler', '', options, () => {
      const party = this.inside({ parent: undefined, inProcedure: false, outlivesFailure: true });
      this.actor.errorHandler = (failure): unknown => handler(party, failure);
      return OK;
    });
  }

  /** Waits until the other parties have reached the barrier of the same name. */
  barrier(name: string, options: BarrierOptions = {}): Chain<Self, Done, Missed<'Timeout' | 'Error'>> {
    return this.step('barrier', name, options, async (activity, { parties }) => {
      const { cast } = this.actor;
      const expected = inRange(parties ?? cast.actors.length, 1, cast.actors.length, 'parties');
      const barrier = cast.arrive(name, expected);
      if (await activity.until(() => barrier.open || undefined)) return OK;
      throw new Miss(
        'Timeout',
        `only ${barrier.arrived--} of ${expected} parties reached "${name}" ${activity.within}`,
      );
    });
  }

  repeat(
    times: number | Expression,
    body: (party: Self, index: number) => unknown,
    options: StepOptions = {},
  ): Chain<Self> {
    return this.step(
      'repeat',
      typeof times === 'number' ? `${times} times` : times.expression,
      options,
      (activity, all, id) =>
        limited(activity, all, async () => {
          const count = inRange(Number(this.actor.variables.resolve(times)), 0, MAX_ITERATIONS, 'repeat');
          for (let index = 0; index < count; index += 1) await body(this.inside({ parent: id }), index);
        }),
    );
  }

  repeatWhile(
    condition: string,
    body: (party: Self, index: number) => unknown,
    options: LoopOptions = {},
  ): Chain<Self> {
    return this.step('repeatWhile', condition, options, (activity, { limit = DEFAULT_LOOP_LIMIT, timeout }, id) =>
      limited(activity, { timeout }, async () => {
        inRange(limit, 1, MAX_ITERATIONS, 'limit');
        for (let index = 0; this.actor.variables.holds(condition); index += 1) {
          if (index === limit) throw new Miss('Error', `${condition} still holds after ${limit} rounds`);
          await body(this.inside({ parent: id }), index);
        }
      }),
    );
  }

  protected override optionsOf(step: string): OptionNames | undefined {
    return FLOW_OPTIONS[step as keyof typeof FLOW_OPTIONS];
  }

  #show([name, value]: [string, Value]): string {
    const text = SECRET_NAME.test(name) ? '***' : formatValue(value);
    return `$${name} = ${name.startsWith('VOIP_') ? text : this.#masked(text)}`;
  }

  #masked(text: string): string {
    const secrets = this.actor.cast.actors.flatMap((actor) => actor.secrets);
    return secrets.reduce((masked, secret) => masked.replaceAll(secret, '***'), text);
  }
}
