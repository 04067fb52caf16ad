import { Miss, type Activity } from '#core';
import type { SipAgent } from '../agent/agent.ts';
import type { Leg } from '../agent/dialog.ts';
import { isNewCall, isPending } from '../agent/exchanges.ts';
import type { Publication } from '../agent/publication.ts';
import { adopt, answerUnasked } from './autopilot.ts';
import { draftOf, transact } from './exchange.ts';
import { hangUp } from './in-call.ts';
import { notify } from './notifier.ts';
import { cancelInvite } from './outgoing-call.ts';
import { unregister } from './registration.ts';
import { resubscribe } from './subscriber.ts';

/** One thing that cannot be undone must not keep the others from being undone. */
async function each<Item>(
  agent: SipAgent,
  items: readonly Item[],
  undo: (item: Item) => Promise<unknown>,
): Promise<void> {
  await Promise.all(items.map((item) => undo(item).catch((thrown: unknown) => agent.fault('teardown', thrown))));
}

/** A broken response to `dial` fails the test even if no later step asks how the call went. */
export function reportUnheardErrors(agent: SipAgent): void {
  for (const { miss, missReported } of agent.calls)
    if (miss?.output === 'Error' && !missReported) agent.fault('dial', miss);
}

export function answerLeftovers(agent: SipAgent): void {
  // A CANCEL goes before its INVITE, which then gets 487.
  const { items } = agent.unanswered;
  const leftovers = items.length > 1 ? items.toSorted((a, b) => Number(isNewCall(a)) - Number(isNewCall(b))) : items;
  for (const received of leftovers) answerUnasked(agent, received);
  for (const call of agent.calls) if (call.state !== 'ended') adopt(agent, call);
}

/** Whether teardown finds nothing to end in it. */
export function isOver({ call, dialogs, subscriptions, publication }: Leg): boolean {
  if (publication || (call && (call.dialing || isPending(call.sent)))) return false;
  return subscriptions.every(({ ended }) => ended) && dialogs.every(({ session }) => session !== 'confirmed');
}

async function endLeg(agent: SipAgent, activity: Activity, { call, dialogs }: Leg): Promise<void> {
  if (call && (call.dialing || isPending(call.sent))) {
    // An INVITE that nothing ever answered cannot be cancelled (RFC 3261 §9.1). That is no news after a timeout.
    await cancelInvite(agent, activity, call).catch((thrown: unknown) => {
      if (!(thrown instanceof Miss) || call.sent?.provisional) throw thrown;
    });
  }
  await each(
    agent,
    dialogs.filter(({ session }) => session === 'confirmed'),
    (dialog) => hangUp(agent, activity, dialog),
  );
}

/** RFC 3903 §4.5. State that has run out draws a 412. */
function unpublish(agent: SipAgent, activity: Activity, { uri, event, tag, options }: Publication): Promise<unknown> {
  const draft = { ...draftOf('PUBLISH', { Event: event, 'SIP-If-Match': tag, Expires: 0 }), target: uri };
  const placement = { leg: agent.legs.create() };
  return transact(agent, activity, { draft, placement, options: { ...options, expect: ['2xx', 412] } });
}

export async function endCalls(agent: SipAgent, activity: Activity): Promise<void> {
  const legs = agent.legs.all;
  const subscriptions = legs.flatMap((leg) => leg.subscriptions).filter(({ ended, dialog }) => !ended && dialog);
  const options = { expect: ['2xx', '4xx'] } as const;
  const publications = legs.flatMap((leg) => leg.publication ?? []);
  const unpublishing = each(agent, publications, (publication) => unpublish(agent, activity, publication));
  await each(agent, subscriptions, (subscription) =>
    subscription.role === 'subscriber'
      ? resubscribe(agent, activity, subscription, 0, options)
      : notify(agent, activity, subscription, { ...options, terminate: 'noresource' }),
  );
  await Promise.all([unpublishing, each(agent, legs, (leg) => endLeg(agent, activity, leg))]);
}

export async function signOff(agent: SipAgent, activity: Activity): Promise<void> {
  agent.bindings.refresh?.cancel();
  // One at a time, since they share a Call-ID (RFC 3261 §10.2).
  for (const { address, contact, options, expiresAt } of agent.bindings.all) {
    await unregister(agent, activity, { ...options, headers: { Contact: `<${contact}>` } }, address).catch(
      (thrown: unknown) => {
        // A registration that was never confirmed has most likely left nothing behind.
        if (expiresAt !== undefined) agent.fault('teardown', thrown);
      },
    );
  }
}
