import type { Clock, Timer } from '#core';
import { hopByHopRequest, statusLine, type ClientTransaction, type SipMessage } from '#sip';
import { rewritten } from './rewrite.ts';

/** RFC 3261 §16.6 step 11: more than three minutes. */
const TIMER_C = 181_000;
const CHALLENGES = ['WWW-Authenticate', 'Proxy-Authenticate'];

export interface BranchUser {
  onResponse(response: SipMessage, repeated: boolean): void;
  onFailure(output: string): void;
}

/** What a fork needs from the proxy. */
export interface ForkContext {
  readonly clock: Clock;
  forward(response: SipMessage): void;
  answer(status: number): void;
  cancel(branch: ClientTransaction, cancel: SipMessage): void;
}

interface Branch {
  transaction?: ClientTransaction | undefined;
  timer?: Timer;
  proceeding?: boolean;
  cancelled?: boolean;
  /** The final response, or the status that stands for a failure. */
  result?: SipMessage | number;
}

function statusOf(result: SipMessage | number): number {
  return typeof result === 'number' ? result : result.status;
}

/** RFC 3261 §16.7 step 6: a 6xx, or else the lowest class, and there a response that tells how to try again. */
function rank(result: SipMessage | number): number {
  const status = statusOf(result);
  const useful = [401, 407, 415, 420, 484].includes(status) ? 0 : typeof result === 'number' ? 2 : 1;
  return status >= 600 ? 0 : Math.floor(status / 100) * 10 + useful;
}

/** The response context of RFC 3261 §16.7: one request, sent to all its targets at once. */
export class Fork {
  readonly #context: ForkContext;
  readonly #isInvite: boolean;
  readonly #branches: Branch[];
  #answered = false;
  #cancelling = false;

  constructor(context: ForkContext, isInvite: boolean, targets: number) {
    this.#context = context;
    this.#isInvite = isInvite;
    this.#branches = Array.from({ length: targets }, () => ({}));
  }

  /** `open` makes the branch's transaction, or returns nothing if its target cannot be reached. */
  async start(index: number, open: (user: BranchUser) => Promise<ClientTransaction | undefined>): Promise<void> {
    const branch = this.#branches[index] as Branch;
    branch.transaction = await open({
      onResponse: (response, repeated) => this.#onResponse(branch, response, repeated),
      onFailure: (output) => this.#conclude(branch, output === 'Timeout' ? 408 : 503),
    });
    if (!branch.transaction) return this.#conclude(branch, 503);
    await branch.transaction.start();
  }

  /** RFC 3261 §16.10 */
  cancel(): void {
    this.#cancelling = true;
    for (const branch of this.#branches) this.#cancelBranch(branch);
  }

  close(): void {
    for (const { timer } of this.#branches) timer?.cancel();
  }

  #cancelBranch(branch: Branch): void {
    const { transaction, proceeding, cancelled, result } = branch;
    if (!this.#isInvite || !transaction || !proceeding || cancelled || result !== undefined) return;
    branch.cancelled = true;
    this.#context.cancel(transaction, hopByHopRequest('CANCEL', transaction.request, transaction.request));
    // RFC 3261 §9.1: a branch that never answers its CANCEL is given up.
    this.#giveUpAfter(branch, 32_000);
  }

  #giveUpAfter(branch: Branch, milliseconds: number): void {
    branch.timer?.cancel();
    branch.timer = this.#context.clock.after(milliseconds, () => {
      if (branch.cancelled) branch.transaction?.fail('Timeout', 'no final response');
      else this.#cancelBranch(branch);
    });
  }

  #onResponse(branch: Branch, received: SipMessage, repeated: boolean): void {
    const response = rewritten(received, { Via: received.headers('Via').slice(1) });
    if (response.status < 200) return this.#onProvisional(branch, response);
    const accepted = response.status < 300;
    // Every 2xx to an INVITE goes on, repeats included: only the caller can acknowledge it.
    if (accepted && (this.#isInvite || !this.#answered)) {
      this.#answered = true;
      this.#context.forward(response);
    }
    if (!repeated) this.#conclude(branch, response);
    if (accepted || response.status >= 600) this.cancel();
  }

  #onProvisional(branch: Branch, response: SipMessage): void {
    if (branch.result !== undefined) return;
    branch.proceeding = true;
    if (this.#isInvite && !branch.cancelled) this.#giveUpAfter(branch, TIMER_C);
    if (this.#cancelling) this.#cancelBranch(branch);
    if (response.status > 100 && !this.#answered) this.#context.forward(response);
  }

  #conclude(branch: Branch, result: SipMessage | number): void {
    branch.result ??= result;
    branch.timer?.cancel();
    const results = this.#branches.flatMap((own) => own.result ?? []);
    if (this.#answered || results.length < this.#branches.length) return;
    this.#answered = true;
    const [best = 408] = results.toSorted((a, b) => rank(a) - rank(b));
    // A 503 would tell the caller that this proxy is down.
    if (typeof best === 'number') return this.#context.answer(best === 503 ? 500 : best);
    if (best.status === 503) return this.#context.forward(rewritten(best, {}, statusLine(500)));
    const challenges = (name: string): string[] =>
      results.flatMap((own) => (typeof own === 'number' ? [] : own.headers(name)));
    const merged = best.status === 401 || best.status === 407 ? CHALLENGES.map((name) => [name, challenges(name)]) : [];
    this.#context.forward(rewritten(best, Object.fromEntries(merged)));
  }
}
