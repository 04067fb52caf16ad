import { DEFAULT_SETTINGS, mergeSettings, type Settings } from '#core';
import type { DigestAlgorithm } from '#digest';
import type { Sound } from '#media';
import * as sip from '#sip';
import { Authenticator } from '../gate.ts';
import type { Answer } from '../registrar.ts';
import type { ServerOptions } from '../server.ts';
import { ALLOW, answerWith, checkBody, checkHead } from './checks.ts';
import { NUMBERS } from './dial-plan.ts';
import { EVENT_PACKAGES, EventServer } from './events/index.ts';
import { hasAnonymousFrom } from './identity.ts';
import { takesInCall } from './in-call.ts';
import { takeCall } from './incoming.ts';
import type { Leg } from './leg.ts';
import { Switchboard } from './switchboard.ts';
import { Wire } from './wire.ts';

/** Seconds. RFC 4028 §4 allows no less than 90, which no suite could wait for. */
export const SHORTEST_SESSION = 10;

const SETTINGS: Settings = mergeSettings(DEFAULT_SETTINGS, {
  sip: {
    lenient: true,
    queueLimit: 16,
    minSessionExpires: SHORTEST_SESSION,
    codecs: ['PCMU', 'PCMA', 'G722', 'opus', 'L16'],
  },
  media: { idle: 'nothing', video: 'refuse' },
});

export interface PbxOptions extends ServerOptions {
  readonly passwords: ReadonlyMap<string, string>;
  readonly algorithms: readonly DigestAlgorithm[];
  readonly music: Sound;
  readonly mostLegs?: number | undefined;
}

/** A registrar and back-to-back user agent. It checks each request, and hands it to the part that deals with it. */
export class Pbx {
  readonly wire: Wire;
  readonly board: Switchboard;
  readonly #events: EventServer;
  readonly #authenticator: Authenticator;

  constructor(options: PbxOptions) {
    this.#authenticator = new Authenticator('offhook', options.passwords, options.algorithms);
    this.wire = new Wire(options, {
      handle: (transaction): Answer | undefined => checkHead(transaction.request) ?? this.#handle(transaction),
      onLoose: (message, flow): void => void (message.isRequest && this.board.legOf(message)?.onLoose(message, flow)),
    });
    this.board = new Switchboard({
      ...options,
      wire: this.wire,
      settings: SETTINGS,
      takes: (leg, received): boolean => takesInCall(this.board, leg, received),
      onChange: (user): void => this.#events.changed(user),
    });
    const { board, wire } = this;
    this.#events = new EventServer({
      clock: options.clock,
      hasAccount: (user) => board.hasAccount(user),
      bindings: (user) => board.registrar.lookup(user),
      calls: (user) => board.callsOf(user),
      messages: (user) => (board.services.of(user, 'messageWaiting') ? 1 : 0),
      uriOf: (user, transport) => wire.uriOf(user, transport),
      contact: (transport) => wire.contact(transport),
      answer: (transaction, answer, tag) => wire.answer(transaction, answer, tag),
      send: (request) => wire.send(request),
    });
  }

  async close(): Promise<void> {
    this.#events.close();
    await Promise.all([this.board.close(), this.wire.stack.close()]);
  }

  #handle(transaction: sip.ServerTransaction): Answer | undefined {
    const { request, flow } = transaction;
    const { method } = request;
    if (method === 'CANCEL') return this.#cancel(transaction);
    if (request.to?.tag && method !== 'REGISTER') return this.#inDialog(transaction);
    if (['BYE', 'PRACK', 'UPDATE', 'INFO', 'NOTIFY'].includes(method)) return { status: 481 };
    const uri = sip.parseUri(request.uri);
    if (!uri || !this.wire.isOurs(request.uri)) return { status: 404 };
    if (method === 'OPTIONS') return checkBody(request) ?? this.#describe(uri.user, flow);
    const user = this.#authenticator.identify(request);
    if (typeof user !== 'string') return user;
    const claimed = sip.parseUri((method === 'REGISTER' ? request.to : request.from)?.uri ?? '')?.user;
    if (claimed !== user && (method === 'REGISTER' || !hasAnonymousFrom(request))) return { status: 403 };
    if (method === 'REGISTER') return this.#register(user, transaction);
    // RFC 7332: the count goes on across a B2BUA, or a loop through it would never end.
    if (Number(request.header('Max-Forwards')) === 0) return { status: 483 };
    if (method === 'INVITE') return checkBody(request) ?? this.#call(transaction, user);
    if (method === 'REFER') return { status: 403 };
    this.#events.handle(transaction, user);
    return undefined;
  }

  #register(user: string, { request, flow }: sip.ServerTransaction): Answer {
    const answer = this.board.registrar.register(user, request, flow);
    this.#events.changed(user);
    return answer;
  }

  /** RFC 3261 §9.2 */
  #cancel(transaction: sip.ServerTransaction): Answer | undefined {
    const invite = this.wire.stack.cancelledBy(transaction.request);
    if (!invite) return { status: 481 };
    const leg = invite.request.to?.tag
      ? undefined
      : this.board.findLeg((own) => own.call.received?.transaction === invite);
    if (leg) leg.onRequest(transaction);
    else this.wire.answer(transaction, { status: 200 }, invite.final?.to?.tag);
    return undefined;
  }

  #inDialog(transaction: sip.ServerTransaction): Answer | undefined {
    const { request } = transaction;
    if (this.#events.knows(request)) return void this.#events.handle(transaction, undefined);
    const leg = this.board.legOf(request);
    if (!leg) return { status: 481 };
    return checkBody(request) ?? void leg.onRequest(transaction);
  }

  /** RFC 3261 §11.2, RFC 4579 §4.3 */
  #describe(number: string | undefined, { transport }: sip.Flow): Answer {
    const { board } = this;
    const isRoom = number !== undefined && board.places.isRoom(number);
    const known = number === undefined || board.hasAccount(number) || Object.values<string>(NUMBERS).includes(number);
    if (!known && !isRoom) return { status: 404 };
    return answerWith(200, {
      ...sip.CAPABILITIES,
      Allow: ALLOW,
      'Allow-Events': EVENT_PACKAGES.join(', '),
      ...sip.ACCEPTS,
      ...(isRoom && { Contact: `<${this.wire.contact(transport, number)}>;isfocus` }),
    });
  }

  #call(transaction: sip.ServerTransaction, user: string): Answer | undefined {
    const { request, flow } = transaction;
    const isSame = ({ call: { id, received } }: Leg): boolean =>
      id === request.callId &&
      received?.message.from?.tag === request.from?.tag &&
      received?.message.cseq?.number === request.cseq?.number;
    // RFC 3261 §8.2.2.2
    if (this.board.findLeg(isSame)) return { status: 482 };
    const hop = { transport: flow.transport, address: flow.remote };
    const leg = this.board.newLeg({ hop, user, identity: { user: sip.parseUri(request.uri)?.user ?? '' } });
    if (!leg) return { status: 503 };
    (transaction as sip.InviteServerTransaction).sendTrying(this.wire.stack.returnPath(transaction));
    leg.onRequest(transaction);
    if (leg.line) takeCall(this.board, leg, user).catch(() => leg.hangUp());
    else void leg.dispose();
    return leg.line ? undefined : { status: 503 };
  }
}
