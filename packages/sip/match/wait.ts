import { formatAddress, Miss, statusList, UsageError, type Activity, type MissDetails } from '#core';
import type { SipAgent } from '../agent/agent.ts';
import { isStray, isSuccess, type Received, type Sent } from '../agent/exchanges.ts';
import { type Template } from './template.ts';

const SHOWN_MISSES = 4;

/** What a wait is looking for. */
export interface Wanted {
  /** By output, in order. */
  readonly templates: readonly (readonly [string, Template])[];
  /** Any other message ends the wait too, on `Other`. */
  readonly other?: boolean | undefined;
  /** A request for a dialog that we do not have may match too. */
  readonly stray?: boolean | undefined;
}

export interface Match {
  readonly output: string;
  readonly received: Received;
}

function isAboutInvite({ shape: { statuses } }: Template): boolean {
  return (
    statuses !== undefined &&
    statusList(statuses).every(
      (status) => status === 487 || (typeof status === 'number' && status > 100 && status < 200),
    )
  );
}

/**
 * The request that a response template is about. Without that, the 200 of an earlier request could pass for this one's.
 * Unless the template says, it is the latest whose final response no wait has taken.
 */
function requestOf(agent: SipAgent, template: Template): Sent | undefined {
  const { answers } = template.shape;
  if (typeof answers === 'object')
    return agent.sentByHand.find(({ message, original = message }) => original === answers);
  const method =
    answers ??
    (isAboutInvite(template) && agent.sentByHand.some(({ message }) => message.method === 'INVITE')
      ? 'INVITE'
      : undefined);
  const candidates = agent.sentByHand.filter(({ message }) => method === undefined || message.method === method);
  return (
    candidates.findLast(({ concluded }) => !concluded) ??
    candidates.findLast(({ message }) => message.method === 'INVITE') ??
    candidates.at(-1)
  );
}

/** The usual reason why a hand-sent request never reaches the other party. */
function unansweredChallenge({ cast }: SipAgent): string | undefined {
  for (const actor of cast.actors) {
    const unread = 'inbox' in actor ? (actor as SipAgent).inbox.items : [];
    const challenge = unread.find(({ message }) => message.status === 401 || message.status === 407)?.message;
    if (challenge)
      return `${actor.name}'s ${challenge.method} was challenged with ${challenge.status}. To have that answered, send it with { authenticate: true }.`;
  }
  return undefined;
}

class Search {
  readonly #agent: SipAgent;
  readonly #wanted: Wanted;
  readonly #accepts: (received: Received) => boolean;
  readonly #requests: (Sent | undefined)[];
  /** The INVITE that a wait for an ACK is about, so that an earlier ACK cannot pass for its own. */
  readonly #invite: Received | undefined;

  constructor(agent: SipAgent, wanted: Wanted, accepts: (received: Received) => boolean) {
    this.#agent = agent;
    this.#wanted = wanted;
    this.#accepts = accepts;
    this.#invite = agent.answeredByHand.findLast(({ ack }) => !ack?.taken) ?? agent.answeredByHand.at(-1);
    this.#requests = wanted.templates.map(([, template]) =>
      template.shape.kind === 'response' ? requestOf(agent, template) : undefined,
    );
  }

  /** Only responses are wanted, and the test has sent nothing that they could answer. */
  get lacksRequest(): boolean {
    return this.#wanted.templates.every(([, { shape }], index) => shape.kind === 'response' && !this.#requests[index]);
  }

  take(): Match | undefined {
    let output: string | undefined;
    const received = this.#agent.take((candidate) => (output = this.#outputOf(candidate)) !== undefined);
    return received && output !== undefined ? { output, received } : undefined;
  }

  /** Why nothing that is wanted can come any more, if that is so. */
  hopeless(): Miss | undefined {
    const reasons = this.#wanted.templates.map(([, template], index) => {
      const sent = this.#requests[index];
      if (!sent || sent.expectsRepeat || sent.failure) return sent?.failure;
      const statuses = statusList(template.shape.statuses ?? ['1xx', '2xx']).map(String);
      // A provisional response may be overtaken, and a forked INVITE may bring another 2xx.
      const forkable =
        sent.message.method === 'INVITE' &&
        sent.final &&
        isSuccess(sent.final) &&
        statuses.some((status) => status.startsWith('2'));
      if (!sent.final || forkable || statuses.some((status) => status.startsWith('1'))) return undefined;
      return sent.final;
    });
    const [first] = reasons;
    if (!first || reasons.includes(undefined)) return undefined;
    if (first instanceof Miss) return new Miss(first.output, first.reason, this.#details());
    return new Miss(
      'Timeout',
      `no ${this.#name()} will come: ${first.method} was answered with ${first.status} ${first.reason}`,
      { ...this.#details(), message: first },
    );
  }

  timedOut(activity: Activity, reason: string = `no ${this.#name()} came`): Miss {
    return new Miss('Timeout', `${reason} ${activity.within}`, this.#details());
  }

  #name(): string {
    return this.#wanted.templates.map(([, template]) => template.title).join(' or ');
  }

  #outputOf(received: Received): string | undefined {
    if (!this.#accepts(received)) return undefined;
    const fitting = this.#wanted.templates.find(
      ([, template], index) => this.#misfit(received, template, index) === undefined,
    );
    return fitting?.[0] ?? (this.#wanted.other && !received.automatic ? 'Other' : undefined);
  }

  /** How a message differs from one template, and how near it comes: 0 is nearest. */
  #misfit(received: Received, template: Template, index: number): { distance: number; why: string } | undefined {
    const { message, sent, invite } = received;
    const request = this.#requests[index];
    if (!template.fits(message)) return { distance: request && sent === request ? 1 : 3, why: '' };
    if (message.isResponse && sent !== request)
      return { distance: 2, why: `: it answers another request. To wait for it, add .to('${message.method}')` };
    if (invite && invite !== this.#invite) return { distance: 2, why: ': it acknowledges an earlier response' };
    if (isStray(received) && !this.#wanted.stray)
      return { distance: 1, why: ': its Call-ID and tags name no dialog of ours' };
    const differences = template.differences(message, this.#agent.variables);
    return differences.length > 0 ? { distance: 0, why: `: ${differences.join('; ')}` } : undefined;
  }

  #details(): MissDetails {
    const { templates } = this.#wanted;
    const expected = templates.map(([, template], index) => {
      const method = template.shape.answers === undefined ? this.#requests[index]?.message.method : undefined;
      return String(method ? template.to(method) : template);
    });
    const misses = this.#agent.inbox.items.toReversed().map((received) => {
      const misfits = templates.map(([, template], index) => this.#misfit(received, template, index));
      const nearest = misfits
        .map((misfit) => misfit ?? { distance: 2, why: ': it is not for this step, or was answered already' })
        .toSorted((a, b) => a.distance - b.distance)[0];
      return {
        distance: nearest?.distance ?? 3,
        text: `${received.message.summary} from ${formatAddress(received.flow.remote)}${nearest?.why ?? ''}`,
      };
    });
    const arrived = misses.toSorted((a, b) => a.distance - b.distance).map(({ text }) => text);
    const more = arrived.length > SHOWN_MISSES ? [`and ${arrived.length - SHOWN_MISSES} more`] : [];
    return {
      expected: expected.join(', or '),
      hint: unansweredChallenge(this.#agent),
      arrived: arrived.length > 0 ? [...arrived.slice(0, SHOWN_MISSES), ...more] : ['nothing'],
    };
  }
}

const anything = (): boolean => true;

/** Takes the first message that fits, now or when it comes. Others stay in the queue. */
export async function takeMessage(
  agent: SipAgent,
  activity: Activity,
  wanted: Wanted,
  accepts: (received: Received) => boolean = anything,
  reason?: string,
): Promise<Match> {
  const search = new Search(agent, wanted, accepts);
  if (search.lacksRequest) {
    throw new UsageError(
      'sendRequest() has sent nothing that this could answer. A procedure takes its own responses: after dial(), use waitRinging() or waitAnswer().',
    );
  }
  const found = await activity.until(() => search.take() ?? (wanted.other ? undefined : search.hopeless()));
  if (!found || found instanceof Miss) throw found ?? search.timedOut(activity, reason);
  const { sent, message } = found.received;
  if (sent && message.status >= 200) sent.concluded = true;
  return found;
}

export async function takeRequest(
  agent: SipAgent,
  activity: Activity,
  template: Template,
  accepts: (received: Received) => boolean,
  reason: string,
): Promise<Received> {
  return (await takeMessage(agent, activity, { templates: [['OK', template]] }, accepts, reason)).received;
}

/** The first message that fits and that is in the queue or comes in time, even as the answer to a procedure. */
export function watchFor(agent: SipAgent, activity: Activity, template: Template): Promise<Received | undefined> {
  const { answers } = template.shape;
  const before = agent.lastHandled;
  const fits = ({ message, sent }: Received): boolean =>
    template.fits(message) &&
    (typeof answers !== 'object' || (sent?.original ?? sent?.message) === answers) &&
    template.differences(message, agent.variables).length === 0;
  return activity.until(() => {
    const handled = agent.lastHandled;
    return agent.inbox.items.find(fits) ?? (handled && handled !== before && fits(handled) ? handled : undefined);
  });
}
