import { Miss, printable, TurnoverMap, type Actor, type Cast, type Clock } from '#core';
import { parseUri, type SipMessage } from '../message/index.ts';
import { Remains } from '../transaction/remains.ts';
import type { Flow } from '../transport/flow.ts';
import type { SipAgent } from './agent.ts';
import { Dialog } from './dialog.ts';

const READIEST = 4;

function userOf(uri: string | undefined): string {
  return parseUri(uri ?? '')?.user ?? '';
}

/** Under load a cast has SIP parties alone. */
function agentsOf({ actors }: Cast): readonly SipAgent[] {
  return actors as readonly Actor[] as readonly SipAgent[];
}

/** The users that a message may be meant for, likeliest first. */
export function addresseesOf(message: SipMessage): string[] {
  return message.isResponse ? [userOf(message.from?.uri)] : [userOf(message.uri), userOf(message.to?.uri)];
}

/** How well a party suits a new call: best is one that waits for something, and is in no call. */
function readinessOf({ releasing, watchers, legs }: SipAgent): number {
  if (releasing) return 0;
  const isFree = legs.all.every(({ live }) => !live);
  return 1 + (isFree && watchers.size > 0 ? 2 : 0) + (legs.all.length === 0 ? 1 : 0);
}

/** Makes parties for requests that belong to no call. */
export interface Reception {
  /** The device makes the calls, so a new request is never for a party that is there already. */
  readonly takesCalls: boolean;
  /** Begins a call for it, if the run takes one. */
  admit(request: SipMessage): SipAgent | undefined;
  /** The party that has registered with this user in its Contact. */
  principalOf(user: string): SipAgent | undefined;
  /** A stand-in that is in teardown: it refuses what comes, and ends the dialogs that it is given at once. */
  turnAway(principal: SipAgent | undefined): SipAgent;
}

/** Under load each call has parties of its own, which stand in for those that registered. This tells them apart. */
export class Switchboard {
  readonly #reception: Reception;
  readonly #byCallId = new TurnoverMap<string, SipAgent>();
  readonly #byContact = new Map<string, TurnoverMap<number, SipAgent>>();
  #tickets = 0;
  /** What still comes for a failed call must not be taken for the next one on its account. */
  readonly #failedCallIds: Remains;

  constructor(clock: Clock, reception: Reception) {
    this.#reception = reception;
    this.#failedCallIds = new Remains(clock);
  }

  /** Returns the ticket with which the party leaves. */
  join(agent: SipAgent): number {
    if (this.#reception.takesCalls) return 0;
    let sharing = this.#byContact.get(agent.contactUser);
    if (!sharing) this.#byContact.set(agent.contactUser, (sharing = new TurnoverMap()));
    sharing.set(++this.#tickets, agent);
    return this.#tickets;
  }

  leave(agent: SipAgent, ticket: number): void {
    this.#byContact.get(agent.contactUser)?.delete(ticket);
    for (const callId of agent.legs.callIds) {
      this.forget(callId, agent);
      if (agent.session.failed) this.#failedCallIds.keep(callId, null);
    }
  }

  claim(callId: string, agent: SipAgent): void {
    this.#byCallId.set(callId, agent);
  }

  forget(callId: string, agent: SipAgent): void {
    if (this.#byCallId.get(callId) === agent) this.#byCallId.delete(callId);
  }

  receiverOf(message: SipMessage): SipAgent | undefined {
    const { callId = '' } = message;
    const owner = this.#byCallId.get(callId);
    if (!message.isRequest) return owner;
    if (owner) return this.#withinCall(owner, message);
    if (message.method === 'ACK') return undefined;
    const isLate = Boolean(message.to?.tag) || message.method === 'CANCEL' || this.#failedCallIds.get(callId) === null;
    const called = this.#calledBy(message);
    const taker = isLate ? undefined : (this.#reception.admit(message) ?? this.#awaiting(called, message));
    const agent = taker ?? this.#reception.turnAway(called);
    if (!taker && !isLate && message.method === 'INVITE') agent.warn('a call that no party waited for was refused');
    // An impairment may lose it yet, and its repeat must come to the same party.
    agent.legs.expect(callId);
    return agent;
  }

  /** RFC 3261 §13.2.2.4: another branch has answered a call that is over. `ack` was the first branch's. */
  endLateBranch(response: SipMessage, ack: SipMessage, flow: Flow): void {
    const agent = this.#reception.turnAway(this.#reception.principalOf(userOf(ack.from?.uri)));
    const leg = agent.legs.create(ack.callId, ack.from?.tag);
    const dialog = Dialog.asCaller(leg, ack, response);
    agent.record('received', response, flow, false);
    leg.sequence = ack.cseq?.number ?? 0;
    dialog.session = 'confirmed';
    dialog.owesAck = { message: ack, flow, leg, dialog: undefined, options: {}, hopsLeft: 0 };
  }

  /** The Request-URI says whose phone it has reached. To counts only where that names nobody. */
  #calledBy({ uri, to }: SipMessage): SipAgent | undefined {
    return this.#reception.principalOf(userOf(uri)) ?? this.#reception.principalOf(userOf(to?.uri));
  }

  /** A proxy keeps the Call-ID, so the callee is the caller's fellow in the same call. */
  #withinCall(owner: SipAgent, request: SipMessage): SipAgent | undefined {
    const fellows = agentsOf(owner.cast);
    const fellowOf = (party: SipAgent | undefined): SipAgent | undefined =>
      party && fellows.find((fellow) => (fellow.traits.principal ?? fellow) === party);
    const reached = this.#reception.principalOf(userOf(request.uri));
    if (!reached) return fellowOf(this.#calledBy(request)) ?? owner;
    const fellow = fellowOf(reached);
    if (fellow) return fellow;
    const reason = `the ${printable(request.method, 40)} came to ${reached.account.user}, which is no party of this call`;
    owner.fault('receiving', new Miss('Error', reason, { hint: 'Call a channel by its name, not by a number.' }));
    return this.#reception.turnAway(reached);
  }

  /** A B2BUA makes a new Call-ID. If the sender is ours, only a party that is in a call with it may have it. */
  #awaiting(called: SipAgent | undefined, request: SipMessage): SipAgent | undefined {
    const sender = this.#reception.principalOf(userOf(request.from?.uri))?.account.user;
    let best: SipAgent | undefined;
    let bestScore = 0;
    for (const agent of (called && this.#byContact.get(called.contactUser)?.values()) ?? []) {
      if (sender !== undefined && !agentsOf(agent.cast).some(({ account }) => account.user === sender))
        return undefined;
      const score = readinessOf(agent);
      if (score > bestScore) [best, bestScore] = [agent, score];
      if (score === READIEST) break;
    }
    return best;
  }
}
