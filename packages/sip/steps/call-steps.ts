import {
  LONG_WAIT,
  inRange,
  Miss,
  NO_OPTIONS,
  UsageError,
  type Activity,
  type Chain,
  type Missed,
  type StepOptions,
} from '#core';
import type { Call, CallState } from '../agent/call.ts';
import type { Dialog } from '../agent/dialog.ts';
import { isNewCall, isUnanswered } from '../agent/exchanges.ts';
import { resolveTarget } from '../agent/routing.ts';
import { sendResponse } from '../agent/send-response.ts';
import type { Target } from '../build/builder.ts';
import { abridged, type UnlessOptions } from '../match/unless.ts';
import type { SipMessage } from '../message/index.ts';
import { adopt } from '../procedures/autopilot.ts';
import { requireStatus, statusOf, withHeaders, type ExchangeOptions, type Headers } from '../procedures/exchange.ts';
import { hangUp, renegotiate, type Change } from '../procedures/in-call.ts';
import * as incoming from '../procedures/incoming-call.ts';
import * as outgoing from '../procedures/outgoing-call.ts';
import * as transfers from '../procedures/transfer.ts';
import { SipMessageSteps, type WithMessage } from './message-steps.ts';

export type Unsuccessful = Missed<'Rejected' | 'Timeout' | 'Transport Failure' | 'Error', SipMessage>;

export interface WithCall extends WithMessage {
  readonly call: Call;
}

export interface CallOptions extends StepOptions {
  /** Which call, if the party has several. The latest that fits unless given. */
  readonly call?: Call;
}

export interface HoldOptions extends CallOptions, ExchangeOptions {
  /** How the offer says so. `sendonly` unless given; `zeroAddress` is the `c=0.0.0.0` of RFC 2543. */
  readonly style?: 'sendonly' | 'inactive' | 'zeroAddress';
  readonly method?: 'INVITE' | 'UPDATE';
}

export interface ResumeOptions extends CallOptions, ExchangeOptions {
  readonly method?: 'INVITE' | 'UPDATE';
  /** Sends a re-INVITE with no offer, and answers the one in the 200. */
  readonly lateOffer?: boolean;
}

export interface UpdateOptions extends ResumeOptions, outgoing.MediaOffer {
  /** Moves the audio to another port, to see whether the other side follows. */
  readonly newPort?: boolean;
}

export interface DeclineOptions extends CallOptions, incoming.WaitCallOptions {
  readonly headers?: Headers;
}

export interface AttendedTransferOptions extends CallOptions, transfers.TransferOptions {
  /** The consultation call. The latest unless given; `call` is then the one before it. */
  readonly to?: Call;
}

type Calling<Self> = Chain<Self, WithCall, Unsuccessful>;

export function describeTarget(target: Target): string {
  return typeof target === 'string' ? target : 'expression' in target ? target.expression : target.name;
}

/** The procedures that make, take, change and end calls. They authenticate, acknowledge and refresh unasked. */
export class SipCallSteps<Self> extends SipMessageSteps<Self> {
  /** This party's calls, oldest first, ended ones included. */
  get calls(): readonly Call[] {
    return this.actor.visibleCalls.map(({ view }) => view);
  }

  /** Calls, and ends on `OK` when the call is answered. The message is the final response. */
  makeCall(
    target: Target,
    options: StepOptions & outgoing.DialOptions & Pick<ExchangeOptions, 'expect'> = NO_OPTIONS,
  ): Calling<Self> {
    return this.#callStep('makeCall', describeTarget(target), options, async (activity, all) => {
      const call = await outgoing.dial(this.actor, activity, target, all);
      return [call, await outgoing.waitAnswer(activity, call, all)];
    });
  }

  /** Starts a call and does not wait: `waitRinging`, `waitAnswer` or `cancelCall` follows. */
  dial(target: Target, options: StepOptions & outgoing.DialOptions = {}): Calling<Self> {
    return this.#callStep('dial', describeTarget(target), options, async (activity, all) => {
      const call = await outgoing.dial(this.actor, activity, target, all);
      return [call, call.invite];
    });
  }

  waitRinging(options: CallOptions = {}): Calling<Self> {
    return this.#callStep('waitRinging', '', options, async (activity, all) => {
      const call = this.#outgoing(all);
      return [call, await outgoing.waitRinging(activity, call)];
    });
  }

  waitAnswer(options: CallOptions & Pick<ExchangeOptions, 'expect'> = {}): Calling<Self> {
    return this.#callStep('waitAnswer', '', options, async (activity, all) => {
      const call = this.#outgoing(all);
      return [call, await outgoing.waitAnswer(activity, call, all)];
    });
  }

  /** Cancels a call that is ringing, and ends on `OK` at its 487. */
  cancelCall(options: CallOptions & Pick<ExchangeOptions, 'expect' | 'headers'> = {}): Calling<Self> {
    return this.#callStep('cancelCall', '', options, async (activity, all) => {
      const call = this.#outgoing(all);
      return [call, await outgoing.cancelCall(this.actor, activity, call, all)];
    });
  }

  /** Waits for a call, rings and answers. Ends on `OK` when the ACK has come. The message is the INVITE. */
  receiveCall(options: StepOptions & incoming.ReceiveOptions = {}): Calling<Self> {
    return this.#callStep('receiveCall', '', options, async (activity, all) => {
      const call = await incoming.waitCall(this.actor, activity, all);
      await incoming.receiveCall(this.actor, activity, call, all);
      return [call, call.invite];
    });
  }

  /** Waits for a call and leaves it open: `ring`, `answerCall`, `rejectCall`, `redirectCall` or `waitCancel` follows. */
  waitCall(options: StepOptions & incoming.WaitCallOptions & UnlessOptions = {}): Calling<Self> {
    return this.#callStep('waitCall', '', options, async (activity, all) => {
      const call = await incoming.waitCall(this.actor, abridged(activity, all), all);
      return [call, call.invite];
    });
  }

  /** Sends 180 or 183 for the open call. If there is none, it waits for one. */
  ring(options: CallOptions & incoming.RingOptions = {}): Calling<Self> {
    return this.#onIncoming('ring', '', options, (activity, call, all) =>
      incoming.ring(this.actor, activity, call, all),
    );
  }

  /** Answers the open call. If there is none, it waits for one. */
  answerCall(options: CallOptions & incoming.AnswerOptions = {}): Calling<Self> {
    return this.#onIncoming('answerCall', '', options, (activity, call, all) =>
      incoming.answerCall(this.actor, activity, call, all),
    );
  }

  /** Refuses the open call, and waits for the ACK. If there is none, it waits for one. */
  rejectCall(status = 486, options: DeclineOptions = {}): Calling<Self> {
    return this.#onIncoming('rejectCall', String(status), options, (activity, call, { headers }) =>
      incoming.decline(this.actor, activity, call, statusOf(inRange(status, 400, 699, 'status'), headers)),
    );
  }

  /** Answers the open call with a 302, or the `status` given. If there is none, it waits for one. */
  redirectCall(
    targets: Target | readonly Target[],
    options: DeclineOptions & { readonly status?: number } = {},
  ): Calling<Self> {
    const list = [targets].flat();
    return this.#onIncoming(
      'redirectCall',
      list.map(describeTarget).join(', '),
      options,
      (activity, call, { status = 302, headers }) => {
        const Contact = list.map((target) => `<${resolveTarget(this.actor, target).uri}>`);
        return incoming.decline(
          this.actor,
          activity,
          call,
          withHeaders(statusOf(inRange(status, 300, 399, 'status'), { Contact }), headers),
        );
      },
    );
  }

  /** Waits until the caller cancels the open call. The message is the CANCEL. */
  waitCancel(options: CallOptions = {}): Calling<Self> {
    return this.#callStep('waitCancel', '', options, (activity, all) => this.#waitEnding(activity, all, 'CANCEL'));
  }

  /** Hangs up a connected call. The message is the response to the BYE. */
  endCall(options: CallOptions & ExchangeOptions = NO_OPTIONS): Calling<Self> {
    return this.#callStep('endCall', '', options, async (activity, all) => {
      const { call, dialog } = this.#connected(all);
      // RFC 3261 §15: a callee sends no BYE before the ACK.
      if (call.received) await incoming.requireAck(activity, call.received, 'RFC 3261 §13.2.2.4');
      const concluded = await hangUp(this.actor, activity, dialog, all);
      if (!concluded) throw new Miss('Error', 'the other side has ended the call already');
      return [call, requireStatus(concluded, all.expect)];
    });
  }

  /** Waits until the other side hangs up. The message is its BYE. */
  waitEndCall(options: CallOptions = NO_OPTIONS): Calling<Self> {
    return this.#callStep('waitEndCall', '', options, (activity, all) => this.#waitEnding(activity, all, 'BYE'));
  }

  hold(options: HoldOptions = {}): Calling<Self> {
    return this.#change('hold', options, ({ method = 'INVITE', style = 'sendonly' }) => ({
      method,
      offer: { hold: style },
    }));
  }

  resume(options: ResumeOptions = {}): Calling<Self> {
    return this.#change('resume', options, ({ method = 'INVITE', lateOffer }) =>
      lateOffer ? { method: 'INVITE', offer: undefined, answer: { hold: false } } : { method, offer: { hold: false } },
    );
  }

  /** Offers anew by re-INVITE or UPDATE, as for a change of codec. UPDATE works while the call still rings, too. */
  updateCall(options: UpdateOptions = {}): Calling<Self> {
    return this.#change('updateCall', options, (all) => ({
      method: all.method ?? 'INVITE',
      offer: outgoing.offerOf(all),
      newPort: all.newPort,
    }));
  }

  /** Refers the other side to `target`, waits to hear that it has got through, and hangs up. The message is that NOTIFY. */
  blindTransfer(target: Target, options: CallOptions & transfers.TransferOptions = {}): Calling<Self> {
    return this.#callStep('blindTransfer', describeTarget(target), options, async (activity, all) => {
      const { call, dialog } = this.#connected(all);
      return [call, await transfers.transfer(this.actor, activity, dialog, resolveTarget(this.actor, target).uri, all)];
    });
  }

  /** Joins the far ends of two calls by REFER with Replaces, and leaves. */
  attendedTransfer(options: AttendedTransferOptions = {}): Calling<Self> {
    return this.#callStep('attendedTransfer', '', options, async (activity, all) => {
      const consultation = this.#connected({ call: all.to }, all.call);
      const { call, dialog } = this.#connected(all, consultation.call.view);
      const uri = this.actor.host.network.direct ? consultation.dialog.target : consultation.call.view.remoteUri;
      return [
        call,
        await transfers.transfer(this.actor, activity, dialog, transfers.replacing(uri, consultation.dialog), all),
      ];
    });
  }

  /** Waits for a REFER, makes the call that it asks for, and reports back. The result has the REFER and the new call. */
  followTransfer(options: StepOptions & outgoing.DialOptions & UnlessOptions = {}): Calling<Self> {
    return this.#callStep('followTransfer', '', options, async (activity, all) => {
      const { call, message } = await transfers.followTransfer(this.actor, activity, all);
      return [call, message];
    });
  }

  /** Waits for a REFER and refuses it. */
  rejectTransfer(status = 603, options: StepOptions = {}): Chain<Self, WithMessage, Unsuccessful> {
    return this.step('rejectTransfer', String(status), options, async (activity): Promise<WithMessage> => {
      const received = await transfers.takeRefer(this.actor, activity);
      await sendResponse(this.actor, activity, received, statusOf(inRange(status, 400, 699, 'status')));
      return { output: 'OK', message: received.message };
    });
  }

  #callStep<Options extends StepOptions>(
    name: string,
    detail: string,
    options: Options,
    body: (activity: Activity, options: Options) => Promise<[CallState, SipMessage]>,
  ): Calling<Self> {
    return this.step(name, detail, options, async (activity, all): Promise<WithCall> => {
      const [call, message] = await body(activity, all);
      this.actor.currentDialog = call.dialog ?? this.actor.currentDialog;
      return { output: 'OK', call: call.view, message };
    });
  }

  #onIncoming<Options extends CallOptions & incoming.WaitCallOptions>(
    name: string,
    detail: string,
    options: Options,
    body: (activity: Activity, call: CallState, options: Options) => Promise<unknown>,
  ): Calling<Self> {
    return this.#callStep(name, detail, options, async (activity, all) => {
      // A call that a wait took, and that has been cancelled since, is still the one meant.
      const open = this.#find(
        all,
        ({ received, ending, endReported }) =>
          received?.taken === true &&
          isNewCall(received) &&
          (isUnanswered(received) || (ending?.message.method === 'CANCEL' && !endReported)),
      );
      const call = open ?? (await incoming.waitCall(this.actor, activity, all));
      call.endReported ||= call.state === 'ended';
      await body(activity, call, all);
      return [call, call.invite];
    });
  }

  #change<Options extends CallOptions & ExchangeOptions & { method?: string }>(
    name: string,
    options: Options,
    describe: (options: Options) => Change,
  ): Calling<Self> {
    return this.#callStep(name, '', options, async (activity, all) => {
      const early = all.method === 'UPDATE' ? this.#find(all, ({ state }) => state !== 'ended') : undefined;
      const { call, dialog } =
        early?.dialog?.session === 'early' ? { call: early, dialog: early.dialog } : this.#connected(all);
      return [call, await renegotiate(this.actor, activity, dialog, describe(all), all)];
    });
  }

  async #waitEnding(
    activity: Activity,
    options: CallOptions,
    method: 'BYE' | 'CANCEL',
  ): Promise<[CallState, SipMessage]> {
    const agent = this.actor;
    const candidates = options.call
      ? [this.#find(options, () => true) as CallState]
      : agent.calls.filter((call) => !call.endReported && (call.sent ?? call.received?.taken ?? call.managed));
    if (candidates.length === 0) throw new Miss('Error', 'there is no call');
    for (const call of candidates) adopt(agent, call, method);
    if (agent.mediaSettings.talkTime >= LONG_WAIT) agent.rest();
    const call = await activity.until(() => {
      const ended = candidates.find(({ state, ending }) => state === 'ended' && ending?.message.method === method);
      if (ended || candidates.some(({ state }) => state !== 'ended')) return ended;
      throw new Miss('Error', `the call has ended, but not by a ${method} from the other side`);
    });
    activity.throwIfStopped();
    if (!call?.ending)
      throw new Miss('Timeout', `no ${method} came ${activity.within}`, {
        expected: `${method} in call ${candidates.map(({ id }) => id).join(' or ')}`,
      });
    call.endReported = true;
    agent.inbox.remove((received) => received === call.ending);
    agent.lastMatched = call.ending.message;
    return [call, call.ending.message];
  }

  /** The call named in the options, or the latest that fits. From now on procedures look after it. */
  #find({ call: named }: CallOptions, fits: (call: CallState) => boolean): CallState | undefined {
    const call = this.actor.calls.findLast((own) => (named ? own.invite && own.view === named : fits(own)));
    if (named && !call)
      throw new UsageError(`That call is not one of ${this.name}'s. Each party has its own view of a call.`);
    if (call) adopt(this.actor, call);
    return call;
  }

  #outgoing(options: CallOptions): CallState {
    const call = this.#find(options, ({ sent }) => sent !== undefined);
    if (call?.sent) return call;
    throw new Miss('Error', 'there is no outgoing call', { hint: 'Start one with dial().' });
  }

  #connected(options: CallOptions, other?: Call): { call: CallState; dialog: Dialog } {
    const call = this.#find(options, (own) => own.state === 'connected' && own.view !== other);
    if (call?.dialog && call.state === 'connected') return { call, dialog: call.dialog };
    const last = call ?? this.actor.calls.findLast((own) => own.invite && own.view !== other);
    if (last?.ending)
      throw new Miss('Error', `the other side has ended the call already, with ${last.ending.message.method}`, {
        message: last.ending.message,
      });
    throw new Miss(
      'Error',
      last ? `the call is ${last.state}, not connected` : `there is no ${other ? 'second ' : ''}call`,
    );
  }
}
