import { formatAddress, inRange, Miss, UsageError, type Activity } from '#core';
import type { HttpActor } from '../actor.ts';
import type { Content } from '../message/compose.ts';
import type { HttpMessage } from '../message/message.ts';

/** Answers `to`, or the latest request that a wait has taken and that has no answer. */
export async function respond(
  { webhooks }: HttpActor,
  activity: Activity,
  status: number,
  content: Content,
  to: HttpMessage | undefined,
): Promise<HttpMessage> {
  inRange(status, 200, 599, 'status');
  // RFC 9110 §15.3.5, §15.4.5
  if ((status === 204 || status === 304) && content.body.length > 0) throw new UsageError(`A ${status} has no body.`);
  const incoming = [...webhooks.taken].findLast(({ message }) => to === undefined || message === to);
  if (!incoming && to) throw new UsageError('The option to must be an unanswered request that waitHttpRequest gave.');
  if (!incoming) throw new UsageError('There is no request to answer. Take one with waitHttpRequest() first.');
  webhooks.taken.delete(incoming);
  const peer = formatAddress(incoming.route.remote);
  const answer = incoming.open ? incoming.respond(status, content) : undefined;
  const delivered = answer ? await activity.race(answer.delivered) : false;
  if (answer && delivered) return answer.message;
  const reason =
    delivered === undefined
      ? `${peer} did not read the response to ${incoming.message.summary} ${activity.within}`
      : `${peer} closed the connection before ${incoming.message.summary} was answered`;
  throw new Miss('Transport Failure', reason);
}
