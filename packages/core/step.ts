import { Activity } from './activity.ts';
import type { Actor } from './actor.ts';
import type { Duration } from './duration.ts';
import type { Resolution, StepEntry } from './entries.ts';
import { asError, UsageError } from './errors.ts';
import { captureCallSite, describeMiss, Miss, pointAt, StepFailure, type CallSite } from './failure.ts';
import { checkOptions, type OptionNames } from './options.ts';
import type { Unfinished } from './session.ts';

/** Options that every step takes. */
export interface StepOptions {
  /** A pause before the step runs. */
  readonly delay?: Duration;
  /** How long the step may wait. 20 s unless the settings say otherwise. */
  readonly timeout?: Duration;
  /** How this step's outputs resolve, over the settings' table. */
  readonly resolve?: Readonly<Record<string, Resolution>>;
  /** The rule that a failure of this step cites, such as `RFC 3261 §10.3`. */
  readonly rule?: string;
}

export interface StepResult {
  readonly output: string;
}

/** Where a step runs. */
export interface Scope {
  /** The enclosing step. */
  readonly parent: number | undefined;
  readonly inProcedure: boolean;
  readonly outlivesFailure: boolean;
}

export const TOP_SCOPE: Scope = { parent: undefined, inProcedure: false, outlivesFailure: false };

/** Leaves a procedure or a channel early. It passes through the steps in between and fails none. */
export class Jump extends Error {
  override readonly name: string = 'UsageError';
  readonly target: 'procedure' | 'channel';
  readonly output: string;

  constructor(target: 'procedure' | 'channel', output: string) {
    super('stop() ends a channel of a scenario. In a test, use return.');
    this.target = target;
    this.output = output;
  }
}

/** One link of a chain. It stays in the session's `loose` set until it has been awaited and has ended. */
export class Link {
  readonly title: string;
  readonly site: CallSite | undefined;
  readonly promise: Promise<StepResult>;
  awaited = false;
  readonly #loose: Set<Unfinished>;
  #planned: string[] | undefined;
  #ended = false;

  constructor(
    actor: Actor,
    name: string,
    previous: Link | undefined,
    run: (link: Link, before?: StepResult) => Promise<StepResult>,
  ) {
    this.title = `${actor.name}.${name}()`;
    this.site = actor.session.stacks ? captureCallSite() : undefined;
    this.#loose = actor.session.loose.add(this);
    // Never at once: allow() and on() are called on the chain after this returns.
    this.promise = (previous?.await() ?? Promise.resolve(undefined)).then((before) => run(this, before));
    const end = (): void => {
      this.#ended = true;
      if (this.awaited) this.#loose.delete(this);
    };
    this.promise.then(end, end);
  }

  await(): Promise<StepResult> {
    this.awaited = true;
    if (this.#ended) this.#loose.delete(this);
    return this.promise;
  }

  plan(outputs: readonly string[]): void {
    (this.#planned ??= []).push(...outputs);
  }

  plans(output: string): boolean {
    return this.#planned?.includes(output) ?? false;
  }
}

export interface StepDefinition<Options extends StepOptions> {
  readonly name: string;
  readonly detail: string;
  readonly options: Options;
  /** Without it, the step checks its options itself. */
  readonly known: OptionNames | undefined;
  /** Returns a planned output, or throws a `Miss`. `id` is the step's own, for the steps inside it. */
  body(activity: Activity, options: Options, id: number): StepResult | Promise<StepResult>;
}

function withDefaults<Options extends StepOptions>(actor: Actor, { name, options }: StepDefinition<Options>): Options {
  const defaults = actor.session.settings.functions[name] as StepOptions | undefined;
  if (!defaults) return options;
  const given = Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined));
  return { ...options, ...defaults, ...given, resolve: { ...defaults.resolve, ...options.resolve } };
}

const RESOLUTIONS: readonly unknown[] = ['SUCCESS', 'WARNING', 'FAILED'];

function resolutionOf(actor: Actor, options: StepOptions, output: string): Resolution {
  for (const table of [options.resolve, actor.session.settings.outputs]) {
    if (table && Object.hasOwn(table, output)) return table[output] ?? 'SUCCESS';
  }
  return 'SUCCESS';
}

function checkResolutions({ resolve }: StepOptions): void {
  const wrong = resolve && Object.values(resolve).find((resolution) => !RESOLUTIONS.includes(resolution));
  if (wrong) throw new UsageError(`An output resolves to SUCCESS, WARNING or FAILED, not to ${wrong}.`);
}

/** One run of a step: its delay, its body, and the verdict on its output. */
export class StepRun<Options extends StepOptions> {
  readonly #actor: Actor;
  readonly #link: Link;
  readonly #scope: Scope;
  readonly #definition: StepDefinition<Options>;
  readonly #options: Options;
  readonly #entry: StepEntry;

  constructor(actor: Actor, link: Link, scope: Scope, definition: StepDefinition<Options>) {
    const { session } = actor;
    const { name, detail } = definition;
    this.#actor = actor;
    this.#link = link;
    this.#scope = scope;
    this.#definition = definition;
    this.#options = withDefaults(actor, definition);
    const id = session.nextStepId();
    this.#entry = {
      kind: 'step',
      id,
      parent: scope.parent,
      party: actor.name,
      name,
      detail,
      time: session.clock.now(),
    };
  }

  async run(): Promise<StepResult> {
    const actor = this.#actor;
    const { session } = actor;
    const { outlivesFailure } = this.#scope;
    const options = this.#options;
    const waiting = new Activity(actor, 0, outlivesFailure);
    waiting.throwIfStopped();
    session.journal.add(this.#entry);
    actor.lastSite = this.#link.site;
    try {
      const { name, known, options: given } = this.#definition;
      if (known) checkOptions(name, given, known);
      checkResolutions(options);
      const delay = actor.milliseconds(options.delay ?? session.settings.delay, 'delay');
      if (delay > 0) await waiting.sleep(delay);
      const timeout = actor.milliseconds(options.timeout ?? session.settings.timeout, 'timeout');
      const result = await this.#definition.body(
        new Activity(actor, timeout, outlivesFailure),
        options,
        this.#entry.id,
      );
      this.#record(result.output, undefined);
      return result;
    } catch (thrown) {
      return await this.#caught(thrown);
    }
  }

  async #caught(thrown: unknown): Promise<StepResult> {
    const { session, stopped } = this.#actor;
    this.#entry.end = session.clock.now();
    if (thrown === session.stopped || thrown === stopped) throw thrown;
    if (thrown instanceof Jump) {
      this.#record('OK', undefined);
      throw pointAt(this.#link.site, thrown);
    }
    const miss = thrown instanceof Miss ? thrown : new Miss('Error', asError(thrown).message);
    const plannable = thrown instanceof Miss || thrown instanceof UsageError;
    if (plannable && this.#link.plans(miss.output)) {
      this.#record(miss.output, miss);
      return { output: miss.output, reason: miss.reason, message: miss.details.message } as StepResult;
    }
    const error = thrown instanceof Miss ? this.#failure(miss) : asError(thrown);
    if (error instanceof UsageError) pointAt(this.#link.site, error);
    this.#end(miss.output);
    this.#entry.failure = error.message;
    await this.#stopTheTest(error);
    throw error;
  }

  #end(output: string): Resolution {
    const { session } = this.#actor;
    const resolution = resolutionOf(this.#actor, this.#options, output);
    Object.assign(this.#entry, { end: session.clock.now(), output, resolution });
    session.journal.countOutput(this.#entry.name, output);
    return resolution;
  }

  #record(output: string, miss: Miss | undefined): void {
    const resolution = this.#end(output);
    if (resolution === 'SUCCESS') return;
    if (resolution === 'WARNING') {
      return this.#actor.warn(`${this.#entry.name} ended on ${output}${miss ? `: ${miss.reason}` : ''}`);
    }
    const error = this.#failure(miss ?? new Miss(output, 'this output resolves to FAILED'));
    this.#entry.failure = error.message;
    this.#actor.session.markFailed(error);
  }

  #failure(miss: Miss): StepFailure {
    const { session, name } = this.#actor;
    const text = describeMiss(`${name} ${this.#entry.name}`, miss, this.#options.rule ?? session.rule, session.journal);
    return pointAt(this.#link.site, new StepFailure(text));
  }

  async #stopTheTest(error: Error): Promise<void> {
    const actor = this.#actor;
    const handler = actor.errorHandler;
    actor.errorHandler = undefined;
    actor.log('errors', error.message);
    if (!handler) return actor.session.fail(error);
    const handled = Promise.resolve(error)
      .then(handler)
      .catch((second: unknown) => actor.log('errors', `The error handler failed too: ${asError(second).message}`));
    actor.session.awaitBeforeClose(handled);
    actor.session.fail(error);
    await handled;
  }
}
