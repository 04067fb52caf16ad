import { formatAddress, Miss, type Problem } from '#core';
import type { SipMessage } from '../message/index.ts';
import type { SipAgent } from './agent.ts';
import { isSuccess, type Received } from './exchanges.ts';

function judgeProblems(agent: SipAgent, message: SipMessage, problems: readonly Problem[], lenient: boolean): void {
  if (problems.length === 0) return;
  const fails = ({ severity }: Problem): boolean =>
    !lenient && (severity === 'error' || agent.settings.warningsAsErrors);
  const [first, ...more] = problems.filter(fails);
  if (first) {
    const hint = 'To go on with a warning instead, use the setting sip.lenient.';
    const arrived = more.map((problem) => `also: ${problem.message}`);
    throw new Miss('Error', `the ${message.summary} is malformed: ${first.message}`, {
      rule: first.rule,
      arrived,
      hint,
      message,
    });
  }
  for (const { message: text, rule } of problems) agent.warn(`${message.summary}: ${text} (${rule})`);
}

function differing<Value>(name: string, ours: Value | undefined, theirs: Value | undefined, problems: Problem[]): void {
  if (ours === undefined || ours === theirs) return;
  problems.push({ severity: 'error', message: `its ${name} is not that of our request`, rule: 'RFC 3261 §8.2.6.2' });
}

/** Adds how a response fails to repeat the identity of its request. */
function addMismatches(request: SipMessage, response: SipMessage, problems: Problem[]): void {
  differing('Call-ID', request.callId, response.callId, problems);
  differing('CSeq number', request.cseq?.number, response.cseq?.number, problems);
  differing('From tag', request.from?.tag, response.from?.tag, problems);
  differing('To tag', request.to?.tag, response.to?.tag, problems);
  const vias = response.headers('Via').length;
  if (vias <= 1 || vias <= request.headers('Via').length) return;
  problems.push({
    severity: 'error',
    message: 'it has more Via values than our request had',
    rule: 'RFC 3261 §8.1.3.3',
  });
}

/** Judges a fault that only the state of the call shows. */
export function judgeProblem(agent: SipAgent, message: SipMessage, problem: Problem): void {
  judgeProblems(agent, message, [problem], agent.settings.lenient);
}

/** A proxy that brings a party's own request back may leave in it what the party broke (RFC 3261 §16.3). */
function isOurOwn(agent: SipAgent, received: SipMessage, problem: Problem): boolean {
  return (
    received.isRequest &&
    agent.sentByHand.some(
      ({ message }) =>
        message.callId === received.callId && message.problems.some((own) => own.message === problem.message),
    )
  );
}

/** Ends the step on `Error` if a received message breaks the grammar. `request` is the one that it answers. */
export function judge(
  agent: SipAgent,
  message: SipMessage,
  lenient: boolean = agent.settings.lenient,
  request?: SipMessage,
): void {
  // An answer to a request that we broke on purpose may well repeat what we broke.
  const excused =
    request !== undefined &&
    message.problems.length > 0 &&
    request.problems.some(({ severity }) => severity === 'error');
  const problems =
    excused || message.problems.length === 0
      ? []
      : message.problems.filter((problem) => !isOurOwn(agent, message, problem));
  if (request?.via && !excused) addMismatches(request, message, problems);
  judgeProblems(agent, message, problems, lenient);
}

export function isReliable(response: SipMessage): boolean {
  return (
    response.status > 100 &&
    response.status < 200 &&
    response.hasToken('Require', '100rel') &&
    response.header('RSeq') !== undefined
  );
}

/** Whether SDP in this message takes part in the offer/answer exchange (RFC 3261 §13.2.1, RFC 3262 §5, RFC 3311 §5). */
function negotiates({ message, dialog }: Received, awaitsAnswer: boolean): boolean {
  if (message.isRequest) {
    if (message.method === 'ACK') return awaitsAnswer;
    return (
      message.method === 'PRACK' || (!awaitsAnswer && (message.method === 'INVITE' || message.method === 'UPDATE'))
    );
  }
  if (!dialog || message.status >= 300) return false;
  if (message.method !== 'INVITE')
    return awaitsAnswer && isSuccess(message) && ['UPDATE', 'PRACK'].includes(message.method);
  // Only the first description counts, and only a reliable message can carry an offer.
  return (
    dialog.describedSequence !== message.cseq?.number && (awaitsAnswer || isSuccess(message) || isReliable(message))
  );
}

/** Hands a received message's SDP to the call's offer/answer exchange. */
export function applySdp(agent: SipAgent, received: Received, lenient: boolean = agent.settings.lenient): void {
  const { message, leg, dialog } = received;
  const { sdp } = message;
  if (sdp === undefined || !leg || received.sdpApplied) return;
  const media = agent.mediaOf(leg, dialog);
  if (!negotiates(received, media.state === 'offerSent')) return;
  received.sdpApplied = true;
  if (dialog && message.isResponse && message.method === 'INVITE') dialog.describedSequence = message.cseq?.number;
  if (dialog && isReliable(message)) dialog.describedReliably = message.cseq?.number;
  const problems = media.received(sdp);
  const agreed = media.state === 'stable' ? media.negotiated : undefined;
  if (agreed && agent.session.journal.detailed)
    agent.log('media', `${agreed.codec.name} ${agreed.direction} with ${formatAddress(agreed.remote)}`);
  judgeProblems(agent, message, problems, lenient);
  if (media.state === 'stable' && !agreed)
    agent.warn(`the answer in the ${message.summary} leaves the call with no audio`);
}

/** Ends the step on `Error` if our offer is still unanswered after the last message that could have answered it. */
export function requireAnswer(agent: SipAgent, { message, dialog }: Received): void {
  if (dialog?.media?.state !== 'offerSent') return;
  dialog.media.rollback();
  const problem: Problem = {
    severity: 'error',
    message: 'it has no SDP answer to our offer',
    rule: 'RFC 3261 §13.2.1',
  };
  judgeProblem(agent, message, problem);
}
