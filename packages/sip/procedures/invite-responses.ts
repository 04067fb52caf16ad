import { Miss, type Activity } from '#core';
import type { AnswerOptions, OfferAnswer } from '#sdp';
import type { SipAgent } from '../agent/agent.ts';
import type { Dialog } from '../agent/dialog.ts';
import { isSuccess, type Received, type ResponseHandler, type Sent } from '../agent/exchanges.ts';
import { applySdp, isReliable, judge, judgeProblem, requireAnswer } from '../agent/judge.ts';
import { sendRequest } from '../agent/send-request.ts';
import type { GeneratedSdp } from '../build/builder.ts';
import type { SipMessage } from '../message/index.ts';
import { draftOf, exchange, transact } from './exchange.ts';
import { upkeep } from './upkeep.ts';

export function answerIfDue(options?: AnswerOptions): GeneratedSdp {
  return {
    generate: (media: OfferAnswer): string | undefined =>
      media.state === 'offerReceived' ? media.createAnswer(options) : undefined,
  };
}

export function acknowledge(
  agent: SipAgent,
  activity: Activity,
  invite: Sent,
  dialog: Dialog,
  answer?: AnswerOptions,
): Promise<unknown> {
  dialog.owesAck = undefined;
  const draft = draftOf('ACK', undefined, answerIfDue(answer));
  return sendRequest(agent, activity, draft, { leg: invite.leg, dialog, invite, accepted: true }, {});
}

/** RFC 3262 §4 */
function isNextReliable(dialog: Dialog, response: SipMessage): boolean {
  const rseq = Number(response.header('RSeq'));
  const sequence = response.cseq?.number;
  if (dialog.reliable?.sequence === sequence && dialog.reliable?.rseq !== rseq - 1) return false;
  dialog.reliable = { sequence, rseq };
  return true;
}

/** What has a Contact comes from the callee. A proxy's own provisional responses need not be reliable. */
function requireReliable(agent: SipAgent, { message }: Sent, response: SipMessage): void {
  if (!message.hasToken('Require', '100rel') || response.status === 100 || response.contacts.length === 0) return;
  judgeProblem(agent, response, {
    severity: 'error',
    message: 'it is not reliable, though we required 100rel',
    rule: 'RFC 3262 §3',
  });
}

/** RFC 3261 §13.2.1: by the 2xx, a reliable response must have brought the answer to our offer, or an offer. */
function requireDescription(agent: SipAgent, { message: invite }: Sent, received: Received, dialog: Dialog): void {
  const { message } = received;
  const sequence = invite.cseq?.number;
  const rule = 'RFC 3261 §13.2.1';
  if (dialog.describedSequence === sequence) {
    if (message.sdp !== undefined || dialog.describedReliably === sequence) return;
    judgeProblem(agent, message, {
      severity: 'warning',
      message: 'its SDP came only in an unreliable provisional response',
      rule,
    });
  } else if (invite.sdp !== undefined) requireAnswer(agent, received);
  else
    judgeProblem(agent, message, { severity: 'error', message: 'it has no SDP offer, and our INVITE had none', rule });
}

function onProvisional(agent: SipAgent, sent: Sent, received: Received, answer: AnswerOptions | undefined): void {
  const { message: response, dialog } = received;
  const reliable = isReliable(response);
  if (sent.final || (reliable && !(dialog && isNextReliable(dialog, response)))) return;
  judge(agent, response, undefined, sent.message);
  applySdp(agent, received);
  if (!reliable) return requireReliable(agent, sent, response);
  upkeep(agent, 'PRACK', async (activity) => {
    const plan = {
      draft: draftOf('PRACK', undefined, answerIfDue(answer)),
      placement: { leg: sent.leg, dialog, response },
    };
    // A 481 is right if the final response has overtaken our PRACK.
    const { status } = await transact(agent, activity, { ...plan, options: { expect: ['2xx', 481] } });
    if (status === 481 && !sent.final) agent.warn('PRACK was answered with 481 (RFC 3262 §3)');
  });
}

function onAccepted(
  agent: SipAgent,
  sent: Sent,
  received: Received,
  dialog: Dialog,
  answer: AnswerOptions | undefined,
): void {
  const { call } = sent.leg;
  // RFC 3261 §13.2.2.4: every 2xx is acknowledged, and a dialog that is not wanted is then ended.
  const surplus = !sent.dialog && (call?.dialog !== dialog || call.state !== 'connected');
  try {
    judge(agent, received.message, undefined, sent.message);
    applySdp(agent, received);
    requireDescription(agent, sent, received, dialog);
  } finally {
    upkeep(agent, 'ACK', (activity) => {
      const sending = acknowledge(agent, activity, sent, dialog, answer);
      if (surplus)
        return sending.then(() =>
          exchange(agent, activity, { draft: draftOf('BYE'), placement: { leg: sent.leg, dialog } }),
        );
      sent.acknowledged = sending.catch(() => {});
      return sending;
    });
  }
}

/** What a user agent does with the responses to its INVITE: SDP, PRACK, ACK, and BYE for a second branch. */
export function inviteHandler(answer?: AnswerOptions): ResponseHandler {
  return (agent, sent, message, dialog) => {
    const received: Received = { message, flow: sent.flow, leg: sent.leg, dialog, sent };
    try {
      if (message.status < 200) onProvisional(agent, sent, received, answer);
      else if (isSuccess(message) && dialog) onAccepted(agent, sent, received, dialog, answer);
      else judge(agent, message, undefined, sent.message);
    } catch (thrown) {
      if (!(thrown instanceof Miss) || sent.concluded) throw thrown;
      sent.failure ??= thrown;
    }
  };
}

export const handleInviteResponse: ResponseHandler = inviteHandler();
