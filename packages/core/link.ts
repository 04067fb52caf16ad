import type { Actor } from './actor.ts';
import { captureCallSite, type CallSite } from './failure.ts';
import type { Unfinished } from './session.ts';
import { appended, NOTHING } from './small.ts';
import type { StepResult } from './step.ts';

const SOON = Promise.resolve(undefined);

export interface Work {
  run(link: Link, before: StepResult | undefined): Promise<StepResult>;
}

/** Is told how a link has ended. */
interface Follower {
  resolve(result: StepResult): void;
  reject(error: unknown): void;
}

/** One link of a chain. It stays in the session's `loose` set until it has been awaited and has ended. */
export class Link implements Unfinished, Follower {
  readonly site: CallSite | undefined;
  awaited = false;
  readonly #actor: Actor;
  readonly #name: string;
  #work: Work | undefined;
  #planned: string[] | undefined;
  #followers: readonly Follower[] = NOTHING;
  /** Settled, once the link has ended. */
  #outcome: Promise<StepResult> | undefined;

  constructor(actor: Actor, name: string, previous: Link | undefined, work: Work) {
    this.site = actor.session.stacks ? captureCallSite() : undefined;
    this.#actor = actor;
    this.#name = name;
    this.#work = work;
    actor.session.loose.add(this);
    // Never at once: allow() and on() are called on the chain after this returns.
    if (previous) previous.#follow(this);
    else void SOON.then(() => this.resolve(undefined));
  }

  get title(): string {
    return `${this.#actor.name}.${this.#name}()`;
  }

  await(): Promise<StepResult> {
    return new Promise((resolve, reject) => this.#follow({ resolve, reject }));
  }

  plan(outputs: readonly string[]): void {
    (this.#planned ??= []).push(...outputs);
  }

  plans(output: string): boolean {
    return this.#planned?.includes(output) ?? false;
  }

  /** The link before has ended well, so this one runs. */
  resolve(before: StepResult | undefined): void {
    this.#endWith((this.#work as Work).run(this, before));
  }

  reject(error: unknown): void {
    this.#endWith(Promise.reject(error));
  }

  #follow(follower: Follower): void {
    this.awaited = true;
    if (!this.#outcome) return void (this.#followers = appended(this.#followers, follower));
    this.#actor.session.loose.delete(this);
    this.#outcome.then(
      (result) => follower.resolve(result),
      (error: unknown) => follower.reject(error),
    );
  }

  #endWith(outcome: Promise<StepResult>): void {
    this.#work = undefined;
    outcome.then(
      (result) => {
        for (const follower of this.#ended(outcome)) follower.resolve(result);
      },
      (error: unknown) => {
        for (const follower of this.#ended(outcome)) follower.reject(error);
      },
    );
  }

  #ended(outcome: Promise<StepResult>): readonly Follower[] {
    const followers = this.#followers;
    this.#outcome = outcome;
    this.#followers = NOTHING;
    if (this.awaited) this.#actor.session.loose.delete(this);
    return followers;
  }
}
