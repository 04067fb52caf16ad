import type { Actor } from './actor.ts';
import { captureCallSite, type CallSite } from './failure.ts';
import type { Unfinished } from './session.ts';
import { appended, NOTHING } from './small.ts';
import type { StepResult } from './step.ts';

const SOON = Promise.resolve(undefined);

export interface Work {
  /** Never throws, and ends the link later, not at once. */
  start(link: Link, before: StepResult | undefined): void;
}

/** Is told how a link has ended. */
export interface Follower {
  resolve(result: StepResult): void;
  reject(error: unknown): void;
}

/**
 * One link of a chain. It stays in the session's `loose` set until it has been awaited and has ended.
 * Links tell one another directly: promises between them would be a third of what a held call weighs.
 */
export class Link implements Unfinished, Follower {
  readonly site: CallSite | undefined;
  awaited = false;
  readonly #actor: Actor;
  readonly #name: string;
  #work: Work | undefined;
  #planned: string[] | undefined;
  #follower: Follower | undefined;
  #laterFollowers: readonly Follower[] = NOTHING;
  #state: 'open' | 'succeeded' | 'failed' = 'open';
  #outcome: unknown;

  constructor(actor: Actor, name: string, previous: Link | undefined, work: Work) {
    this.site = actor.session.stacks ? captureCallSite() : undefined;
    this.#actor = actor;
    this.#name = name;
    this.#work = work;
    actor.session.loose.add(this);
    // Never at once: allow() and on() are called on the chain after this returns.
    if (previous) previous.follow(this);
    else void SOON.then(() => this.resolve(undefined));
  }

  get title(): string {
    return `${this.#actor.name}.${this.#name}()`;
  }

  await(): Promise<StepResult> {
    return new Promise((resolve, reject) => this.follow({ resolve, reject }));
  }

  plan(outputs: readonly string[]): void {
    (this.#planned ??= []).push(...outputs);
  }

  plans(output: string): boolean {
    return this.#planned?.includes(output) ?? false;
  }

  /** Counts as awaiting it. The follower is never told at once. */
  follow(follower: Follower): void {
    this.awaited = true;
    if (this.#state !== 'open') {
      this.#actor.session.loose.delete(this);
      void SOON.then(() => this.#tell(follower));
    } else if (this.#follower) this.#laterFollowers = appended(this.#laterFollowers, follower);
    else this.#follower = follower;
  }

  /** The link before has ended well, so this one runs. */
  resolve(before: StepResult | undefined): void {
    const work = this.#work as Work;
    this.#work = undefined;
    work.start(this, before);
  }

  reject(error: unknown): void {
    this.endWith(Promise.reject(error));
  }

  succeed(result: StepResult): void {
    this.#end('succeeded', result);
  }

  endWith(outcome: Promise<StepResult>): void {
    outcome.then(
      (result) => this.succeed(result),
      (error: unknown) => this.#end('failed', error),
    );
  }

  #end(state: 'succeeded' | 'failed', outcome: unknown): void {
    const first = this.#follower;
    const later = this.#laterFollowers;
    this.#state = state;
    this.#outcome = outcome;
    this.#follower = undefined;
    this.#laterFollowers = NOTHING;
    if (this.awaited) this.#actor.session.loose.delete(this);
    if (first) this.#tell(first);
    for (const follower of later) this.#tell(follower);
  }

  #tell(follower: Follower): void {
    if (this.#state === 'succeeded') follower.resolve(this.#outcome as StepResult);
    else follower.reject(this.#outcome);
  }
}
