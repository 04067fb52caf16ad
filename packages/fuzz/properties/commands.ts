import type fc from 'fast-check';
import { Call } from '../wire/call.ts';
import { UNCHANGED, type Refusal } from '../wire/change.ts';
import type { Request } from '../wire/dialog.ts';
import { isSuccess, type Exchange } from '../wire/exchange.ts';
import type { Rig } from '../wire/rig.ts';
import type { Trial } from '../wire/trial.ts';
import { prack, referral } from './dialog-subjects.ts';
import { contactOf } from './subjects.ts';

export const PHASES = ['no call', 'calling', 'ringing', 'unacknowledged', 'established', 'ended'] as const;

/** What we know of the call. */
export interface Model {
  phase: (typeof PHASES)[number];
  /** The RSeq of each reliable provisional response that has had its PRACK. */
  readonly acknowledged: Set<string | undefined>;
  readonly hasCallee: boolean;
  /** Each command that ran, after the phase that it met. */
  readonly met: [phase: string, command: string][];
}

export interface Real {
  readonly rig: Rig;
  readonly trial: Trial;
  call: Call;
}

type Act = (model: Model, real: Real) => Promise<unknown>;

/** A device may put off an inopportune request, so none is waited for for long. */
const BRIEFLY = { manner: 'odd' } as const;

function refusing(reason: string, rule: string, level?: 'SHOULD'): Refusal {
  return { reason, rule, level, by: 'answerer' };
}

function phaseOf({ invite, hungUp, isAnswered, owed }: Call): Model['phase'] {
  if (!invite) return 'no call';
  if (hungUp || (invite.final && !isAnswered)) return 'ended';
  if (isAnswered) return owed.some((each) => each.invite === invite) ? 'unacknowledged' : 'established';
  return invite.isRinging ? 'ringing' : 'calling';
}

function start(until: 'answer' | 'ring', request: (call: Call, rig: Rig) => Request): Act {
  return async (_, real) => {
    const { rig, trial } = real;
    const call = (real.call = new Call(rig, trial, until === 'ring' ? rig.ringing : rig.answering));
    call.holdsAcks = true;
    trial.callee = until;
    await call.dial(request(call, rig), {
      enough: (each) => until === 'ring' && each.isRinging,
    });
  };
}

async function startInHaste(_: Model, real: Real): Promise<void> {
  const call = (real.call = new Call(real.rig, real.trial, real.rig.answering));
  call.holdsAcks = true;
  await call.dial(call.offer('INVITE'), { enough: () => true });
}

/** With no dialog yet, a request names one that the device has never had. */
function ask({ call }: Real, request: Request, refusal?: Refusal): Promise<Exchange> {
  const hasDialog = call.invite !== undefined && /;\s*tag\s*=/i.test(call.dialog.identity.to);
  const change = refusal && { ...UNCHANGED, refusal };
  return call.ask(request, { ...BRIEFLY, change }, hasDialog ? call.dialog : call.madeUp());
}

/** A request that only a call which stands can accept. */
function modify(request: (call: Call, rig: Rig) => Request): Act {
  return async ({ phase }, real) => {
    const { call, rig, trial } = real;
    const { method } = request(call, rig);
    const wasUnpredictable = trial.unpredictable;
    const { status } = await ask(real, request(call, rig));
    // Judged afterwards, since the first INVITE may have been answered meanwhile.
    if (
      method === 'INVITE' &&
      phase === 'ringing' &&
      isSuccess(status) &&
      !call.invite?.final &&
      rig.target.role !== 'proxy'
    ) {
      const detail = `It answered ${status} to a second INVITE before it had answered the first.`;
      trial.blame({ fault: 'accepted it', detail, rule: 'RFC 3261 §14.2', cause: 'second INVITE' });
    }
    if (method === 'REFER' && (status ?? 0) < 300) trial.unpredictable = true;
    if (phase !== 'ended' || !isSuccess(status) || wasUnpredictable || rig.target.role === 'proxy') return;
    if (!(await call.stands(() => request(call, rig)))) return;
    const detail = `The call is over, and it still accepts ${method === 'INVITE' ? 're-INVITE' : method} in it.`;
    trial.blame({ fault: 'left a call behind', detail, rule: 'RFC 3261 §12.3; RFC 3261 §15.1.2', cause: 'stands' });
  };
}

async function cancel({ phase }: Model, { rig, call }: Real): Promise<void> {
  if (!call.invite) {
    const change = { ...UNCHANGED, refusal: refusing('cancels nothing', 'RFC 3261 §9.2', 'SHOULD') };
    return void (await call.dialog.ask({ method: 'CANCEL' }, { ...BRIEFLY, change }));
  }
  const { status } = await call.cancel();
  if (isSuccess(status) && phase !== 'ended') await rig.waits.forProgress(() => !!call.invite?.final);
}

async function acknowledge(_: Model, { call }: Real): Promise<void> {
  if (call.owed.length > 0) return call.acknowledge();
  const dialog = call.invite ? call.dialog : call.madeUp();
  dialog.send({ method: 'ACK', cseq: call.invite?.sent.cseq?.number ?? 1 });
}

async function hangUp({ phase }: Model, real: Real): Promise<void> {
  const refusal = refusing('names a dialog that does not exist', 'RFC 3261 §15.1.2', 'SHOULD');
  const { status } = await ask(real, { method: 'BYE' }, phase === 'no call' ? refusal : undefined);
  if (isSuccess(status) && phase === 'ringing') await real.rig.waits.forProgress(() => !!real.call.invite?.final);
}

async function acknowledgeRinging(model: Model, real: Real): Promise<void> {
  const refusal = refusing('acknowledges no response that waits for it', 'RFC 3262 §3');
  const rseq = real.call.invite?.provisional?.header('RSeq');
  const isOwed = rseq !== undefined && !model.acknowledged.has(rseq);
  const { status } = await ask(real, prack(real.call), isOwed ? undefined : refusal);
  if (isSuccess(status)) model.acknowledged.add(rseq);
}

function sendStale(_: Model, real: Real): Promise<unknown> {
  const refusal = refusing('has a lower CSeq than the one before it in the dialog', 'RFC 3261 §12.2.2');
  return ask(real, { ...real.call.offer('INVITE'), cseq: 1 }, refusal);
}

async function repeat(_: Model, { rig, trial }: Real): Promise<void> {
  const last = trial.exchanges.findLast(({ isProbe, method }) => !isProbe && method !== 'REGISTER');
  if (last) rig.transmit(trial, rig.caller.port, last.sent.bytes.toString('latin1'), true);
}

async function actAsCallee(act: 'answer' | 'end', { rig, trial, call }: Real): Promise<void> {
  const [leg] = rig.callee.legsOf(trial);
  if (!leg || (act === 'answer' && leg.state !== 'ringing')) return;
  trial.callee = 'answer';
  if (act === 'answer') rig.callee.respond(leg, 200);
  else await rig.callee.end(leg);
  await rig.waits.forProgress(() => (act === 'end' && call.isAnswered ? call.hungUp : !!call.invite?.final));
}

class Command implements fc.AsyncCommand<Model, Real> {
  readonly name: string;
  readonly check: (model: Readonly<Model>) => boolean;
  readonly #act: Act;

  constructor(name: string, act: Act, check: Command['check'] = (): boolean => true) {
    this.name = name;
    this.check = check;
    this.#act = act;
  }

  async run(model: Model, real: Real): Promise<void> {
    model.met.push([model.phase, this.name]);
    await this.#act(model, real);
    model.phase = phaseOf(real.call);
  }

  toString(): string {
    return this.name;
  }
}

const isIdle = ({ phase }: Model): boolean => phase === 'no call';
const hasCall = (model: Model): boolean => !isIdle(model);
const stands = ({ phase }: Model): boolean => phase === 'unacknowledged' || phase === 'established';
const withOffer = (call: Call): Request => call.offer('INVITE');
const withoutOffer = (_: Call, rig: Rig): Request => ({ method: 'INVITE', headers: [contactOf(rig)] });

/** Saved findings name these, so a name never changes. */
export const OPENINGS: readonly Command[] = [
  new Command('INVITE', start('answer', withOffer), isIdle),
  new Command('INVITE without offer', start('answer', withoutOffer), isIdle),
  new Command('INVITE that rings', start('ring', withOffer), isIdle),
  new Command(
    'INVITE with 100rel',
    start('ring', (call) => call.offer('INVITE', 'Require: 100rel')),
    isIdle,
  ),
  new Command('INVITE in haste', startInHaste, isIdle),
];

export const MOVES: readonly Command[] = [
  new Command('CANCEL', cancel),
  new Command('ACK', acknowledge),
  new Command('BYE', hangUp),
  new Command('re-INVITE', modify(withOffer)),
  new Command(
    'UPDATE',
    modify((call) => call.offer('UPDATE')),
  ),
  new Command('PRACK', acknowledgeRinging),
  new Command(
    'REFER',
    modify((_, rig) => referral(rig)),
  ),
];

export const RARE_MOVES: readonly Command[] = [
  new Command('re-INVITE without offer', modify(withoutOffer)),
  new Command('INVITE again', (_, { call }) => call.again().dial(withOffer(call), BRIEFLY), hasCall),
  new Command('old CSeq', sendStale, stands),
  new Command('repeat', repeat, hasCall),
  new Command(
    'callee answers',
    (_, real) => actAsCallee('answer', real),
    (m) => m.hasCallee && m.phase === 'ringing',
  ),
  new Command(
    'callee hangs up',
    (_, real) => actAsCallee('end', real),
    (m) => m.hasCallee && (stands(m) || m.phase === 'ringing'),
  ),
];

export const COMMANDS: ReadonlyMap<string, Command> = new Map(
  [...OPENINGS, ...MOVES, ...RARE_MOVES].map((command) => [command.name, command]),
);
