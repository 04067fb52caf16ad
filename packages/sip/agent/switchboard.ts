import { TurnoverMap, type Actor, type Cast, type Clock } from '#core';
import { parseUri, type SipMessage } from '../message/index.ts';
import { Remains } from '../transaction/remains.ts';
import type { SipAgent } from './agent.ts';

/** Of the parties that share a Contact, so many are considered for a new Call-ID. */
const CANDIDATES = 64;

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

/** Makes parties for requests that belong to no call. */
export interface Reception {
  /** The device makes the calls, so a new request is never for a party that is there already. */
  readonly takesCalls: boolean;
  /** Begins a call for it, if the run takes one. */
  admit(request: SipMessage): SipAgent | undefined;
  /** A party that only refuses it. */
  turnAway(): SipAgent;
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
    if (owner && (owner.cast.actors.length === 1 || !message.isRequest)) return owner;
    const users = addresseesOf(message);
    if (owner) return this.#fellowOf(owner, users) ?? owner;
    if (!message.isRequest || message.method === 'ACK') return undefined;
    const isLate = Boolean(message.to?.tag) || message.method === 'CANCEL' || this.#failedCallIds.get(callId) === null;
    const taker = isLate ? undefined : (this.#reception.admit(message) ?? this.#awaiting(users, message));
    const agent = taker ?? this.#reception.turnAway();
    // An impairment may lose it yet, and its repeat must come to the same party.
    agent.legs.expect(callId);
    return agent;
  }

  /** A proxy keeps the Call-ID, so the callee is the caller's fellow in the same call. */
  #fellowOf({ cast, host }: SipAgent, users: readonly string[]): SipAgent | undefined {
    const fellows = agentsOf(cast);
    for (const user of users) {
      const fellow = fellows.find((each) => each.host === host && each.contactUser === user);
      if (fellow) return fellow;
    }
    return undefined;
  }

  /** A B2BUA makes a new Call-ID. The oldest party that has no call yet gets it, best one in a call with its sender. */
  #awaiting(users: readonly string[], request: SipMessage): SipAgent | undefined {
    const sharing = users.map((user) => this.#byContact.get(user)).find((agents) => agents?.size);
    if (!sharing) return undefined;
    const sender = userOf(request.from?.uri);
    let best: SipAgent | undefined;
    let bestScore = 0;
    let seen = 0;
    for (const agent of sharing.values()) {
      const knowsSender = agentsOf(agent.cast).some(({ account }) => account.user === sender);
      const score = agent.releasing ? 0 : 1 + (agent.legs.all.length === 0 ? 2 : 0) + (knowsSender ? 1 : 0);
      if (score > bestScore) [best, bestScore] = [agent, score];
      if (score === 4 || ++seen === CANDIDATES) break;
    }
    return best;
  }
}
