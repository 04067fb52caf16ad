import type { Problem } from '#core';
import { parseSdp } from '#sdp';
import type { SipMessage } from '#sip';
import { headerOf } from '../message/lines.ts';
import { isSuccess, type Exchange } from './exchange.ts';
import type { Target } from './target.ts';
import type { Trial } from './trial.ts';
import type { Verdict } from './verdict.ts';

/** What a response takes from its request, where that has another name (RFC 3261 §8.2.2.3, §10.3; RFC 4028 §9). */
const SOURCES: Readonly<Record<string, readonly string[]>> = {
  Unsupported: ['Require', 'Proxy-Require'],
  Contact: ['Expires'],
  'Session-Expires': ['Min-SE'],
};
const NEVER_COPIED = /^(?:Content-|The )/;
const LACKS_COPIED = /^(?:Via|From|To|Call-ID|CSeq) is missing/;

/** A problem begins with what it is about. */
function subjectOf({ message }: Problem): string {
  return /^(?:The top )?(A line|A header name|The \w+|\S+)/.exec(message)?.[1] ?? '';
}

function errorsOf({ problems }: { readonly problems: readonly Problem[] }): Problem[] {
  return problems.filter(({ severity }) => severity === 'error');
}

/** A device may repeat what is wrong with our own messages, and may give up on one that it cannot read. */
function isEcho(problem: Problem, trial: Trial, response: SipMessage): boolean {
  const subject = subjectOf(problem);
  // A bare line feed in a header that is copied brings the next one along.
  if (NEVER_COPIED.test(subject) && !problem.message.includes('appears more than once')) return false;
  // It may be the repeat of an answer to any case that was cut short.
  if (!response.bytes.includes(trial.token)) return true;
  const sources = new Set([subject, ...(SOURCES[subject] ?? [])]);
  return trial.exchanges.some(({ isOdd, sent, change }) => {
    if (!isOdd) return false;
    if (sources.has(headerOf({ name: change?.line ?? '' }))) return true;
    return errorsOf(sent).some((own) => sources.has(subjectOf(own)) || LACKS_COPIED.test(problem.message));
  });
}

function sdpErrors(response: SipMessage, trial: Trial): Problem[] {
  const { sdp } = response;
  if (sdp === undefined) return [];
  const errors = errorsOf(parseSdp(sdp));
  // RFC 3264 §6: an answer repeats parts of its offer.
  const isSpoilt = ({ isOdd, sent, valid }: Exchange): boolean => isOdd && sent.sdp !== valid.sdp;
  return errors.length > 0 && trial.exchanges.some(isSpoilt) ? [] : errors;
}

export function malformed({ message, rule }: Problem, what: string): Verdict {
  // What is quoted, and any length, differs from case to case.
  const cause = (message.split(/: |"/, 1)[0] ?? '').replace(/\d+/g, '');
  return { fault: 'answered badly', detail: `${what}: ${message}.`, rule, cause };
}

function blameForServing(trial: Trial, { change }: Exchange, deed: string): void {
  if (!change?.refusal) return;
  const { reason, rule, level } = change.refusal;
  trial.blame({ fault: 'accepted it', detail: `It ${deed} a request that ${reason}.`, rule, level, cause: reason });
}

export function judgeResponse(
  trial: Trial,
  exchange: Exchange | undefined,
  response: SipMessage,
  target: Target,
): void {
  // A response that we have spoilt may be passed back.
  if (trial.specimen?.valid.startsWith('SIP/') !== true) {
    const [error] = [
      ...errorsOf(response).filter((each) => !isEcho(each, trial, response)),
      ...sdpErrors(response, trial),
    ];
    if (error) trial.blame(malformed(error, `In its ${response.summary}`));
  }
  if (!exchange?.change?.refusal || exchange.passedOn || exchange.change.refusal.by === 'proxy') return;
  if (!response.bytes.includes(trial.token)) return;
  const rings = target.role === 'ua' && response.status > 100 && response.status < 200;
  if (rings || isSuccess(response.status)) blameForServing(trial, exchange, `answered ${response.status} to`);
}

/** For a request that a proxy has brought to our callee. */
export function judgePassedOn(trial: Trial, request: SipMessage): void {
  const latest = trial.exchanges.findLast(({ change }) => change !== undefined);
  for (const exchange of trial.exchanges) {
    if (request.method !== exchange.sent.method) continue;
    const isSure = request.bytes.includes(exchange.branch);
    if (isSure || (exchange === latest && !exchange.final)) exchange.passedOn = true;
    if (isSure && exchange.change?.refusal?.by !== 'answerer') blameForServing(trial, exchange, 'passed on');
  }
}
