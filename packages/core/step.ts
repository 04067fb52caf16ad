import { Activity } from './activity.ts';
import type { Actor } from './actor.ts';
import type { Duration } from './duration.ts';
import type { Resolution, StepEntry } from './entries.ts';
import { asError, UsageError } from './errors.ts';
import { describeMiss, Miss, pointAt, StepFailure } from './failure.ts';
import type { Link, Work } from './link.ts';
import { checkOptions, type OptionNames } from './options.ts';
import { NO_OPTIONS } from './small.ts';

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
  if (options === NO_OPTIONS || Object.keys(options).length === 0) return defaults as Options;
  const given = Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined));
  return { ...options, ...defaults, ...given, resolve: { ...defaults.resolve, ...options.resolve } };
}

const RESOLUTIONS: readonly unknown[] = ['SUCCESS', 'WARNING', 'FAILED'];

function resolutionOf(actor: Actor, options: StepOptions, output: string): Resolution {
  const { resolve } = options;
  const table = resolve && Object.hasOwn(resolve, output) ? resolve : actor.session.settings.outputs;
  return (Object.hasOwn(table, output) && table[output]) || 'SUCCESS';
}

function checkResolutions({ resolve }: StepOptions): void {
  const wrong = resolve && Object.values(resolve).find((resolution) => !RESOLUTIONS.includes(resolution));
  if (wrong) throw new UsageError(`An output resolves to SUCCESS, WARNING or FAILED, not to ${wrong}.`);
}

/** One run of a step: its delay, its body, and the verdict on its output. */
export class StepRun<Options extends StepOptions> implements Work {
  readonly #actor: Actor;
  readonly #scope: Scope;
  readonly #definition: StepDefinition<Options>;
  #link!: Link;
  #options!: Options;
  /** Only a journal that keeps steps has one. */
  #entry: StepEntry | undefined;

  constructor(actor: Actor, scope: Scope, definition: StepDefinition<Options>) {
    this.#actor = actor;
    this.#scope = scope;
    this.#definition = definition;
  }

  start(link: Link): void {
    const actor = this.#actor;
    const { session } = actor;
    const { outlivesFailure, parent } = this.#scope;
    const { name, detail, known, options: given } = this.#definition;
    this.#link = link;
    try {
      this.#options = withDefaults(actor, this.#definition);
      actor.throwIfStopped(outlivesFailure);
    } catch (thrown) {
      return link.reject(thrown);
    }
    const id = session.nextStepId();
    if (session.journal.detailed) {
      this.#entry = { kind: 'step', id, parent, party: actor.name, name, detail, time: session.clock.now() };
      session.journal.add(this.#entry);
    }
    actor.lastSite = link.site;
    try {
      if (known && given !== NO_OPTIONS) checkOptions(name, given, known);
      checkResolutions(this.#options);
      const delay = actor.milliseconds(this.#options.delay ?? session.settings.delay, 'delay');
      Promise.resolve(delay > 0 ? this.#performAfter(delay, id) : this.#perform(id)).then(
        this.#returned.bind(this),
        this.#threw.bind(this),
      );
    } catch (thrown) {
      this.#threw(thrown);
    }
  }

  async #performAfter(delay: number, id: number): Promise<StepResult> {
    await new Activity(this.#actor, 0, this.#scope.outlivesFailure).sleep(delay);
    return this.#perform(id);
  }

  #perform(id: number): StepResult | Promise<StepResult> {
    const actor = this.#actor;
    const timeout = actor.milliseconds(this.#options.timeout ?? actor.session.settings.timeout, 'timeout');
    return this.#definition.body(new Activity(actor, timeout, this.#scope.outlivesFailure), this.#options, id);
  }

  #returned(result: StepResult): void {
    try {
      this.#record(result.output, undefined);
    } catch (thrown) {
      return this.#threw(thrown);
    }
    this.#link.succeed(result);
  }

  #threw(thrown: unknown): void {
    this.#link.endWith(this.#caught(thrown));
  }

  async #caught(thrown: unknown): Promise<StepResult> {
    const { session, stopped } = this.#actor;
    this.#note({ end: session.clock.now() });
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
    this.#note({ failure: error.message });
    await this.#stopTheTest(error);
    throw error;
  }

  #note(news: Partial<StepEntry>): void {
    if (this.#entry) Object.assign(this.#entry, news);
  }

  #end(output: string): Resolution {
    const { session } = this.#actor;
    const resolution = resolutionOf(this.#actor, this.#options, output);
    if (this.#entry) this.#note({ end: session.clock.now(), output, resolution });
    session.journal.countOutput(this.#definition.name, output);
    return resolution;
  }

  #record(output: string, miss: Miss | undefined): void {
    const resolution = this.#end(output);
    if (resolution === 'SUCCESS') return;
    if (resolution === 'WARNING') {
      return this.#actor.warn(`${this.#definition.name} ended on ${output}${miss ? `: ${miss.reason}` : ''}`);
    }
    const error = this.#failure(miss ?? new Miss(output, 'this output resolves to FAILED'));
    this.#note({ failure: error.message });
    this.#actor.session.markFailed(error);
  }

  #failure(miss: Miss): StepFailure {
    const { session, name } = this.#actor;
    const text = describeMiss(
      `${name} ${this.#definition.name}`,
      miss,
      this.#options.rule ?? session.rule,
      session.journal,
    );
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
