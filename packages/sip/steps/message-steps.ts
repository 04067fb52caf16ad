import {
  Activity,
  formatDuration,
  messageOf,
  Miss,
  OK,
  UsageError,
  type Chain,
  type Done,
  type Duration,
  type Missed,
  type Statuses,
  type StepOptions,
} from '#core';
import { MediaSteps } from '#media';
import type { SipAgent } from '../agent/agent.ts';
import type { Retransmission } from '../agent/arrivals.ts';
import type { Received } from '../agent/exchanges.ts';
import { applySdp, judge } from '../agent/judge.ts';
import { sendRequest, type RequestOptions } from '../agent/send-request.ts';
import { sendResponse, type ResponseOptions } from '../agent/send-response.ts';
import { MessageBuilder, reply, type Draft } from '../build/builder.ts';
import { loadDraft } from '../build/source.ts';
import { extract, type Extractions } from '../match/extract.ts';
import { request, response, Template } from '../match/template.ts';
import { abridged, type UnlessOptions } from '../match/unless.ts';
import { takeMessage, watchFor, type Wanted } from '../match/wait.ts';
import type { SipMessage } from '../message/index.ts';
import { challengeAnswerer } from '../procedures/authentication.ts';
import { InviteClientTransaction } from '../transaction/client.ts';
import { InviteServerTransaction } from '../transaction/server.ts';
import { transmit } from '../transport/flow.ts';
import { place, redirected, requestToAnswer, type PlacementOptions } from './placement.ts';

const RESERVED_OUTPUTS = new Set(['Timeout', 'Error', 'Transport Failure', 'Other']);

export interface MessageStepOptions extends StepOptions {
  /** Drops the messages that lie unread before the step runs. */
  readonly clearQueue?: boolean;
  /** Variables to cut from the step's message. */
  readonly extract?: Extractions;
}

export interface SendRequestOptions extends MessageStepOptions, RequestOptions, PlacementOptions {
  /** Answers a 401 or a 407 as a procedure would, so that the test works whether or not the device challenges. */
  readonly authenticate?: boolean;
}

export interface SendResponseOptions extends MessageStepOptions, ResponseOptions {
  /** The request to answer, or its method. Unless given, the latest taken by a wait that has no final response. */
  readonly to?: string | SipMessage;
}

type Repeats = readonly (string | number)[];

export interface WaitOptions extends MessageStepOptions {
  /** Keeps the message's SDP out of the offer/answer exchange. */
  readonly ignoreSdp?: boolean;
  /** Takes a malformed message with a warning, instead of ending on `Error`. */
  readonly lenient?: boolean;
  /** Lets a request match whose Call-ID and tags name no dialog of this party's. */
  readonly stray?: boolean;
  /** Our messages, by method or status, that go on being repeated after the match. All other repeats stop. */
  readonly keepRetransmitting?: Repeats;
}

export interface WaitRequestOptions extends WaitOptions, UnlessOptions {
  /** False withholds the automatic 100 from an INVITE. Start the wait before the INVITE is sent. */
  readonly trying?: boolean;
}

export interface WaitMessageOptions<Output extends string, Other extends boolean> extends Omit<
  WaitOptions,
  'keepRetransmitting'
> {
  /** Ends on `Other` at a message that fits no template. */
  readonly other?: Other;
  /** As for the other waits, or a list for each template. */
  readonly keepRetransmitting?: Repeats | Readonly<Partial<Record<Output, Repeats>>>;
}

export interface WithMessage<Output extends string = 'OK'> extends Done<Output> {
  readonly message: SipMessage;
}

type Sending<Self> = Chain<Self, WithMessage, Missed<'Transport Failure' | 'Error'>>;
type Waiting<Self, Output extends string = 'OK'> = Chain<
  Self,
  WithMessage<Output>,
  Missed<'Timeout' | 'Transport Failure' | 'Error', SipMessage>
>;

function draftIn(builder: MessageBuilder, step: string): Draft {
  if (builder instanceof MessageBuilder) return builder.draft;
  const mixUp =
    (builder as unknown) instanceof Template ? ' request() and response() make templates, which are for waiting.' : '';
  throw new UsageError(`${step} takes a builder, such as invite(bob), reply(486) or fromText(...).${mixUp}`);
}

function detailOf(builder: MessageBuilder): string {
  const { method, status, source } = builder?.draft ?? {};
  return String(method ?? status ?? (source?.raw ? 'raw' : 'from text'));
}

function isPlain({ edits, body, tamper, startLine, uri, bytes }: Draft): boolean {
  return edits.length === 0 && [body, tamper, startLine, uri, bytes].every((part) => part === undefined);
}

function withholdTrying({ transaction }: Received): void {
  if (transaction instanceof InviteServerTransaction && !transaction.withholdTrying())
    throw new UsageError('The INVITE has had its 100 already. Start the wait before the INVITE is sent.');
}

/** The SIP functions that send and wait for single messages. They do nothing unasked. */
export class SipMessageSteps<Self> extends MediaSteps<Self, SipAgent> {
  /** Sends a request. Headers that the builder leaves open are filled in from the dialog. */
  sendRequest(builder: MessageBuilder, options: SendRequestOptions = {}): Sending<Self> {
    return this.step('sendRequest', detailOf(builder), options, async (activity, all) => {
      const agent = this.actor;
      this.#clearQueue(all);
      let draft = await loadDraft(draftIn(builder, 'sendRequest'), agent.variables);
      if (draft.method === undefined && !draft.bytes)
        throw new UsageError('This is a response. Send it with sendResponse().');
      if (all.credentials && !all.authenticate) draft = { ...draft, authorize: true };
      const placement = place(agent, draft, all);
      if (all.redirect) draft = redirected(agent, draft, all.redirect);
      const transaction = draft.method === 'ACK' && isPlain(draft) ? placement.invite?.transaction : undefined;
      // The transaction has acknowledged a failure already (RFC 3261 §17.1.1.3).
      const sentAlready =
        transaction instanceof InviteClientTransaction && !placement.accepted ? transaction.ack : undefined;
      if (sentAlready) return this.#result('OK', sentAlready, all);
      const retries = all.authenticate && !draft.bytes ? challengeAnswerer(agent, draft, placement, all) : undefined;
      const sent = await sendRequest(agent, activity, draft, { ...placement, retries }, all);
      return this.#result('OK', sent.original ?? sent.message, all);
    });
  }

  /** Answers the request that a wait has taken. */
  sendResponse(statusOrBuilder: number | MessageBuilder, options: SendResponseOptions = {}): Sending<Self> {
    const builder = typeof statusOrBuilder === 'number' ? reply(statusOrBuilder) : statusOrBuilder;
    return this.step('sendResponse', detailOf(builder), options, async (activity, all) => {
      const agent = this.actor;
      this.#clearQueue(all);
      const draft = await loadDraft(draftIn(builder, 'sendResponse'), agent.variables);
      if (draft.status === undefined && !draft.bytes)
        throw new UsageError('This is a request. Send it with sendRequest().');
      const received = requestToAnswer(agent, all.to);
      const message = received.automatic
        ? this.#answeredAlready(received, draft)
        : await sendResponse(agent, activity, received, draft, all, true);
      return this.#result('OK', message, all);
    });
  }

  /** Waits for a request of this method, or one that fits the template. */
  waitRequest(template?: string | Template, options: WaitRequestOptions = {}): Waiting<Self> {
    const wanted = template instanceof Template ? template : request(template);
    return this.#wait('waitRequest', { templates: [['OK', wanted]] }, options, 'request');
  }

  /** Waits for a response with this status, or one that fits the template. Other responses do not disturb it. */
  waitResponse(template: Statuses | Template, options: WaitOptions = {}): Waiting<Self> {
    const wanted = template instanceof Template ? template : response(template);
    return this.#wait('waitResponse', { templates: [['OK', wanted]] }, options, 'response');
  }

  /** Waits for a message that fits one of the templates, tried in order, and ends on that template's name. */
  waitMessage<Output extends string, Other extends boolean = false>(
    templates: Readonly<Record<Output, Template>>,
    options: WaitMessageOptions<NoInfer<Output>, Other> = {},
  ): Waiting<Self, Output | (Other extends true ? 'Other' : never)> {
    return this.#wait('waitMessage', { templates: Object.entries<Template>(templates) }, options, undefined);
  }

  /** Watches for a time, and ends on `Error` if a message that fits the template is or comes there. */
  waitNothing(
    template: string | Template,
    duration: Duration,
    options: StepOptions = {},
  ): Chain<Self, Done, Missed<'Error', SipMessage>> {
    const unwanted = template instanceof Template ? template : request(template);
    return this.step('waitNothing', String(unwanted), options, async ({ outlivesFailure }) => {
      const milliseconds = this.actor.milliseconds(duration, 'duration');
      const match = await watchFor(this.actor, new Activity(this.actor, milliseconds, outlivesFailure), unwanted);
      if (!match) return OK;
      const { message } = match;
      throw new Miss('Error', `${message.summary} came, and should not have`, {
        expected: `no ${String(unwanted)} for ${formatDuration(milliseconds)}`,
        message,
      });
    });
  }

  /** Takes the next repeat of a message that this party has received, whether it has come already or comes in time. */
  waitRetransmission(
    original: SipMessage,
    options: StepOptions = {},
  ): Chain<Self, Done & Retransmission, Missed<'Timeout'>> {
    return this.step('waitRetransmission', original?.summary ?? '', options, async (activity) => {
      const repeat = await activity.until(() => this.actor.arrivals.takeRepeatOf(original));
      if (!repeat) throw new Miss('Timeout', `the ${original.summary} did not come again ${activity.within}`);
      return { output: 'OK' as const, ...repeat };
    });
  }

  /** Sends the last message again, byte for byte. The response that a repeated request draws can be waited for. */
  retransmitLastMessage(options: StepOptions = {}): Sending<Self> {
    return this.step('retransmitLastMessage', '', options, async (): Promise<WithMessage> => {
      const agent = this.actor;
      if (!agent.lastSent) throw new UsageError('Nothing has been sent yet.');
      const { message, flow, sent } = agent.lastSent;
      if (sent?.transaction) {
        Object.assign(sent, { expectsRepeat: true, concluded: false });
        if (!agent.sentByHand.includes(sent)) agent.rememberSent(sent);
      }
      await transmit(agent, message, flow, true).catch((error: unknown) => {
        throw new Miss('Transport Failure', messageOf(error));
      });
      return { output: 'OK', message };
    });
  }

  /** Cuts variables from the last message matched or sent, or from another variable. */
  extractVariables(rules: Extractions, options: StepOptions = {}): Chain<Self> {
    return this.step('extractVariables', Object.keys(rules).join(', '), options, () => {
      this.#extract(rules, this.actor.lastMatched);
      return OK;
    });
  }

  #wait<Output extends string>(
    name: string,
    { templates }: Wanted,
    options: WaitMessageOptions<string, boolean> & Pick<WaitRequestOptions, 'trying' | 'unless'>,
    kind: 'request' | 'response' | undefined,
  ): Waiting<Self, Output> {
    const detail = templates.map(([, template]) => String(template)).join(', or ');
    return this.step(name, detail, options, async (activity, all) => {
      const agent = this.actor;
      if (templates.length === 0) throw new UsageError(`${name} needs at least one template.`);
      for (const [output, template] of templates) {
        if (!(template instanceof Template))
          throw new UsageError(`${output} is no template. Make one with request() or response().`);
        if (RESERVED_OUTPUTS.has(output))
          throw new UsageError(`A template cannot be called ${output}: that output is predefined.`);
        if (kind && template.shape.kind !== kind)
          throw new UsageError(`${name} takes a ${kind} template, not ${String(template)}.`);
      }
      this.#clearQueue(all);
      const { output, received } = await takeMessage(agent, abridged(activity, all), {
        templates,
        other: all.other,
        stray: all.stray,
      });
      if (all.trying === false) withholdTrying(received);
      const { keepRetransmitting: keep, lenient } = all;
      this.#settleRepeats(
        received,
        Array.isArray(keep) ? keep : (keep as Record<string, Repeats> | undefined)?.[output],
      );
      if (!received.automatic) judge(agent, received.message, lenient, received.sent?.message);
      if (!received.automatic && !all.ignoreSdp) applySdp(agent, received, lenient);
      return this.#result(output as Output, received.message, all);
    });
  }

  #settleRepeats({ ends }: Received, keep: Repeats | undefined): void {
    if (!keep) return ends?.held ? ends.cancel() : undefined;
    const { repeats } = this.actor;
    const kept = keep.map(String);
    const unknown = kept.find((name) => !repeats.get(name));
    if (unknown)
      throw new UsageError(
        `${unknown} cannot be kept repeating: no such message was sent over UDP with retransmission on.`,
      );
    for (const name of repeats.keys()) {
      if (kept.includes(name)) repeats.get(name)?.hold();
      else repeats.get(name)?.cancel();
    }
  }

  /** The call has answered before the wait began. That will do if the test asks for the very same answer. */
  #answeredAlready(received: Received, draft: Draft): SipMessage {
    const final = received.transaction?.final;
    const { method } = received.message;
    received.confirmedByHand = true;
    if (final && final.status === draft.status && isPlain(draft)) return final;
    const fix = received.dialog
      ? `give the call the option manual: ['${method}']`
      : 'start the wait before the request is sent';
    throw new UsageError(
      `The ${method} was answered automatically${final ? ` with ${final.status}` : ''}. To answer it yourself, ${fix}.`,
    );
  }

  #clearQueue({ clearQueue = this.actor.settings.clearQueue }: MessageStepOptions): void {
    if (clearQueue) this.actor.inbox.clear();
  }

  #extract(rules: Extractions, own: SipMessage | undefined): void {
    const { lastSent, lastMatched, variables } = this.actor;
    extract(rules, { own, lastSent: lastSent?.message, lastMatched }, variables);
  }

  #result<Output extends string>(
    output: Output,
    message: SipMessage,
    options: MessageStepOptions,
  ): WithMessage<Output> {
    if (options.extract) this.#extract(options.extract, message);
    return { output, message };
  }
}
