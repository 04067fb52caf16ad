import type { Activity } from './activity.ts';
import type { Actor } from './actor.ts';
import type { Done } from './done.ts';
import { asError } from './errors.ts';
import type { OptionNames } from './options.ts';
import { Link } from './link.ts';
import { Jump, StepRun, TOP_SCOPE, type Scope, type StepOptions, type StepResult } from './step.ts';

/** A step ended on an output that the test has to plan for. */
export interface Missed<Output extends string, Message = undefined> {
  readonly output: Output;
  /** Why, in the words that a failure would have used. */
  readonly reason: string;
  /** The message that decided it, if one did. */
  readonly message: Message | undefined;
}

/** Ways to plan for the outputs of the step before. */
export interface Planning<Self, Planned extends StepResult, Unplanned extends StepResult> {
  /** Lets the step end on these outputs too. Each is recorded with its resolution, and the chain goes on. */
  allow<Output extends Unplanned['output']>(
    ...outputs: Output[]
  ): Chain<Self, Planned | (Unplanned & Done<Output>), Unplanned>;
  /** Runs the branch named after the step's output, if there is one. An output with a branch is planned for. */
  on<Output extends Planned['output'] | Unplanned['output']>(branches: {
    readonly [Name in Output]: (party: Self, result: (Planned | Unplanned) & Done<Name>) => unknown;
  }): Chain<Self, Planned | (Unplanned & Done<Output>), never>;
}

/** Steps that are running, one after the other. Call another step on it, or await it for the last one's result. */
export type Chain<Self, Planned extends StepResult = Done, Unplanned extends StepResult = Missed<'Error'>> = Self &
  Promise<Planned> &
  Planning<Self, Planned, Unplanned>;

type PartyClass = new (actor: Actor, scope: Scope, link?: Link) => Party<unknown>;
type Branches = Readonly<Record<string, (party: unknown, result: StepResult) => unknown>>;

const STATE: unique symbol = Symbol('state');
const chainClasses = new WeakMap<PartyClass, PartyClass>();
const partyClasses = new WeakMap<PartyClass, PartyClass>();

/** The last link, if the value is a chain. */
export let linkOf: (value: unknown) => Link | undefined;

/** The handle that a test holds. It keeps no state, so a chain is simply another handle that can be awaited. */
export class Party<Self, State extends Actor = Actor> {
  /** A function, so that printing a party in a failed assertion shows neither its insides nor its password. */
  declare private readonly [STATE]: () => Actor;
  protected readonly scope: Scope;
  readonly #link: Link | undefined;

  constructor(actor: State, scope: Scope = TOP_SCOPE, link?: Link) {
    this[STATE] = actor.self;
    this.scope = scope;
    this.#link = link;
  }

  /** The name that reports use for this party. */
  get name(): string {
    return this.actor.name;
  }

  protected get actor(): State {
    return this[STATE]() as State;
  }

  protected step<Planned extends StepResult, Unplanned extends StepResult, Options extends StepOptions>(
    name: string,
    detail: string,
    options: Options,
    body: (activity: Activity, options: Options, id: number) => Planned | Promise<Planned>,
  ): Chain<Self, Planned, Unplanned> {
    const run = new StepRun(this.actor, this.scope, { name, detail, options, body, known: this.optionsOf(name) });
    const link = new Link(this.actor, name, this.#link, run);
    return this.#chain(link) as Chain<Self, Planned, Unplanned>;
  }

  protected optionsOf(_step: string): OptionNames | undefined {
    return undefined;
  }

  /** This party, for steps that run inside another. */
  protected inside(scope: Partial<Scope>): Self {
    return new (this.#partyClass())(this.actor, { ...this.scope, ...scope }) as Self;
  }

  #partyClass(): PartyClass {
    const own = this.constructor as PartyClass;
    return partyClasses.get(own) ?? own;
  }

  #chain(link: Link): unknown {
    const partyClass = this.#partyClass();
    let chainClass = chainClasses.get(partyClass);
    if (!chainClass) {
      chainClass = Party.#awaitable(partyClass);
      chainClasses.set(partyClass, chainClass);
      partyClasses.set(chainClass, partyClass);
    }
    return new chainClass(this.actor, this.scope, link);
  }

  #branch(link: Link, branches: Branches): unknown {
    link.plan(Object.keys(branches));
    const run = async (result: StepResult): Promise<StepResult> => {
      try {
        if (Object.hasOwn(branches, result.output)) await branches[result.output]?.(this.inside({}), result);
      } catch (thrown) {
        if (!(thrown instanceof Jump) && !this.actor.session.stopped) this.actor.session.fail(asError(thrown));
        throw thrown;
      }
      return result;
    };
    return this.#chain(
      new Link(this.actor, 'on', link, { start: (own, before) => own.endWith(run(before as StepResult)) }),
    );
  }

  static {
    linkOf = (value): Link | undefined => (value instanceof Party ? value.#link : undefined);
  }

  static #awaitable(Base: PartyClass): PartyClass {
    return class extends Base {
      get #last(): Link {
        return this.#link as Link;
      }

      // oxlint-disable-next-line unicorn/no-thenable -- being awaitable is the purpose of a chain
      then(onResult?: (result: StepResult) => unknown, onError?: (error: unknown) => unknown): Promise<unknown> {
        return this.#last.await().then(onResult, onError);
      }

      catch(onError?: (error: unknown) => unknown): Promise<unknown> {
        return this.then(undefined, onError);
      }

      finally(onEnd?: () => void): Promise<unknown> {
        return this.#last.await().finally(onEnd);
      }

      allow(...outputs: string[]): this {
        this.#last.plan(outputs);
        return this;
      }

      on(branches: Branches): unknown {
        return this.#branch(this.#last, branches);
      }
    };
  }
}

/** The state behind a party, for our own layers. */
export function actorOf<State extends Actor>(party: Party<unknown, State>): State {
  return party['actor'];
}

/** A handle on the party whose steps still run when the test has failed or ended. */
export function inTeardown<Self>(party: Party<Self>): Self {
  return party['inside']({ outlivesFailure: true });
}
