import {
  amended,
  NO_OPTIONS,
  NOTHING,
  describeStatuses,
  formatAddress,
  hasStatus,
  Miss,
  type Activity,
  type Statuses,
} from '#core';
import type { SipAgent } from '../agent/agent.ts';
import { isSuccess, type ResponseHandler, type Sent } from '../agent/exchanges.ts';
import { judge } from '../agent/judge.ts';
import { sendRequest, type AuthorizationOptions, type Placement } from '../agent/send-request.ts';
import type { RoutingOptions } from '../agent/routing.ts';
import type { Draft, Edit, HeaderValue } from '../build/builder.ts';
import { canonicalName, type SipMessage } from '../message/index.ts';
import { Authentication, MAX_ATTEMPTS } from './authentication.ts';

export type Headers = Readonly<Record<string, HeaderValue | readonly HeaderValue[]>>;

export interface ExchangeOptions extends RoutingOptions, AuthorizationOptions {
  /** More headers for the request. Each takes the place of an automatic one of its name; `[]` leaves that out. */
  readonly headers?: Headers | undefined;
  /** The final status on which the step ends on `OK`. Any 2xx unless given. */
  readonly expect?: Statuses | undefined;
  /** False leaves a 401 or a 407 unanswered. */
  readonly authenticate?: boolean | undefined;
}

export interface Exchange {
  readonly draft: Draft;
  readonly placement: Placement;
  readonly options?: ExchangeOptions;
  readonly handler?: ResponseHandler;
  /** The request to send next, if this failure response calls for another. */
  retry?(response: SipMessage, draft: Draft): Draft | undefined | Promise<Draft | undefined>;
  /** Once this holds, nothing more is sent. */
  abandoned?(): boolean;
}

export interface Concluded {
  readonly sent: Sent;
  readonly response: SipMessage;
  /** Why authentication failed, if it did. */
  readonly refusal: string | undefined;
}

type HeaderTable = Readonly<Record<string, Headers[string] | undefined>>;

function editsWith(earlier: readonly Edit[], table: HeaderTable | undefined): readonly Edit[] {
  let edits = earlier;
  for (const name of table ? Object.keys(table) : NOTHING) {
    const values = table?.[name];
    if (values === undefined) continue;
    const canonical = canonicalName(name);
    const next = edits.filter((edit) => canonicalName(edit.name) !== canonical);
    if (!Array.isArray(values)) next.push({ kind: 'set', name, value: values as HeaderValue });
    else if (values.length === 0) next.push({ kind: 'remove', name });
    else for (const value of values) next.push({ kind: 'set', name, value });
    edits = next;
  }
  return edits;
}

/** The draft with these headers, in place of any it had of the same names. */
export function withHeaders(draft: Draft, ...tables: (HeaderTable | undefined)[]): Draft {
  const edits = tables.reduce(editsWith, draft.edits);
  return edits === draft.edits ? draft : amended(draft, { edits });
}

function ignoreResponse(): void {}

export function noFinalResponse(activity: Activity, { message, flow, provisional }: Sent): Miss {
  const peer = formatAddress(flow.remote);
  const reason = provisional
    ? `no final response to ${message.method} ${activity.within}`
    : `${peer} did not answer ${message.method} ${activity.within}`;
  return new Miss('Timeout', reason, { arrived: [provisional ? `only ${provisional.summary}` : 'nothing'] });
}

/** RFC 3263 §4.3 */
function failsOver({ hopsLeft, final, provisional, failure }: Sent): boolean {
  return hopsLeft > 0 && (final ? final.status === 503 : !provisional && failure?.output !== 'Error');
}

/** Sends a request until it has a final response that calls for no other attempt. */
export async function exchange(agent: SipAgent, activity: Activity, plan: Exchange): Promise<Concluded> {
  const { options = NO_OPTIONS as ExchangeOptions, handler = ignoreResponse } = plan;
  const { destination, transport, credentials, qop } = options;
  let { placement } = plan;
  // Made anew for each other kind of attempt: a device with one-time nonces challenges that one too.
  let authentication: Authentication | undefined;
  let draft = options.headers ? withHeaders(plan.draft, options.headers) : plan.draft;
  for (let attempt = 1; ; attempt += 1) {
    const authorize = options.authenticate !== false && draft.method !== 'CANCEL' && placement.leg.digest?.hasChallenge;
    const sent = await sendRequest(
      agent,
      activity,
      Boolean(authorize) === Boolean(draft.authorize) ? draft : amended(draft, { authorize }),
      placement,
      { destination, transport, credentials, qop },
      handler,
    );
    const ended = await activity.until(() => sent.failure ?? sent.final);
    if (sent.acknowledged) await sent.acknowledged;
    sent.concluded = true;
    if (placement.leg !== sent.leg) placement = { ...placement, leg: sent.leg };
    if (!ended) throw noFinalResponse(activity, sent);
    const last = attempt === MAX_ATTEMPTS || plan.abandoned?.();
    if (!last && failsOver(sent)) {
      placement = { ...placement, skipHops: (placement.skipHops ?? 0) + 1 };
      authentication = undefined;
      continue;
    }
    if (sent.failure) throw sent.failure;
    const response = sent.final as SipMessage;
    if (!activity.outlivesFailure) agent.lastMatched = response;
    // The handler of an INVITE has judged its responses as they came.
    if (!plan.handler) judge(agent, response, undefined, sent.message);
    if (isSuccess(response) || last) return { sent, response, refusal: undefined };
    authentication ??= new Authentication(agent, placement, options);
    if (options.authenticate !== false && authentication.answers(sent, response)) continue;
    const expected = options.expect !== undefined && hasStatus(response.status, options.expect);
    const next = expected ? undefined : await plan.retry?.(response, draft);
    if (!next) return { sent, response, refusal: authentication.refusal };
    draft = next;
    authentication = undefined;
  }
}

/** Ends the step on `Rejected` unless the final response is the one expected. */
export function requireStatus(
  { response, refusal }: Pick<Concluded, 'response' | 'refusal'>,
  expected: Statuses = '2xx',
): SipMessage {
  if (hasStatus(response.status, expected)) return response;
  const status = `${response.status} ${response.reason}`.trim();
  const explanations = ['Warning', 'Reason', 'Retry-After', 'Unsupported'].flatMap((name) =>
    response.headers(name).map((value) => `${name}: ${value}`),
  );
  throw new Miss('Rejected', `${response.method} was answered with ${status}${refusal ? `: ${refusal}` : ''}`, {
    expected: `${describeStatuses(expected)} to ${response.method}`,
    arrived: [response.summary, ...explanations],
    message: response,
  });
}

/** An exchange that must end on the expected status. */
export async function transact(agent: SipAgent, activity: Activity, plan: Exchange): Promise<SipMessage> {
  return requireStatus(await exchange(agent, activity, plan), plan.options?.expect);
}

export function draftOf(method: string, headers?: HeaderTable, body?: Draft['body']): Draft {
  return { method, edits: editsWith(NOTHING, headers), body };
}

export function statusOf(status: number, headers?: HeaderTable, body?: Draft['body']): Draft {
  return { status, edits: editsWith(NOTHING, headers), body };
}
