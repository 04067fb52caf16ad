import type { Server } from 'node:http';
import { formatAddress, inRange, UsageError, WaitQueue } from '#core';
import { localAddressFor } from '#net';
import type { HttpActor } from '../actor.ts';
import { baseOf } from '../client/url.ts';
import { BodyTooLarge } from '../message/encoding.ts';
import { Incoming, NO_CONTENT } from './incoming.ts';
import { openListener, type Arrival } from './listener.ts';

const MAX_UNREAD_REQUESTS = 100;
const MAX_REFUSALS = 4;
/** How long the last responses may take to leave before the connections are cut. */
const CLOSE_GRACE = 1000;

/** The ports that a party listens on, and the requests that have come there. */
export class Webhooks {
  /** Requests that no wait has taken. */
  readonly unread = new WaitQueue<Incoming>(MAX_UNREAD_REQUESTS);
  /** Requests that a wait has taken and no step has answered, oldest first. */
  readonly taken = new Set<Incoming>();
  /** The first few requests that were turned away, and why. */
  readonly refusals: string[] = [];
  readonly #actor: HttpActor;
  readonly #servers: Promise<Server | undefined>[] = [];
  readonly #deliveries = new Set<Promise<boolean>>();

  constructor(actor: HttpActor) {
    this.#actor = actor;
  }

  get listening(): boolean {
    return this.#servers.length > 0;
  }

  async listen(port: number): Promise<string> {
    const actor = this.#actor;
    if (actor.releasing) throw new UsageError('http.listen() was called after its test had ended. Add an await.');
    const local = { host: actor.options.local?.host || '127.0.0.1', port: inRange(port, 0, 65_535, 'port') };
    const opening = openListener(local, {
      request: (arrival) => this.#arrived(arrival),
      malformed: (remote, cause) => this.#refused(`what ${formatAddress(remote)} sent is no HTTP request: ${cause}`),
    });
    this.#servers.push(opening.then(({ server }) => server).catch(() => undefined));
    const bound = (await opening).local;
    const url = `http://${formatAddress({ host: await this.#reachable(bound.host), port: bound.port })}`;
    actor.log('timeline', `listening on ${url}`);
    return url;
  }

  refuseUnanswered(): void {
    for (const incoming of [...this.taken, ...this.unread.items]) this.#turnAway(incoming, 503);
    this.taken.clear();
    this.unread.clear();
  }

  async close(): Promise<void> {
    const servers = (await Promise.all(this.#servers)).filter((server) => server !== undefined);
    await new Promise<void>((resolve) => {
      const timer = this.#actor.session.clock.after(CLOSE_GRACE, resolve);
      void Promise.all(this.#deliveries).then(() => resolve(timer.cancel()));
    });
    const closed = servers.map((server) => new Promise((resolve) => server.close(resolve).closeAllConnections()));
    await Promise.all(closed);
  }

  /** A wildcard is no address to give to a device. The one that reaches the device is. */
  async #reachable(host: string): Promise<string> {
    if (host !== '0.0.0.0' && host !== '::') return host;
    const device = baseOf(this.#actor.options.baseUrl)?.hostname;
    return device === undefined ? '127.0.0.1' : localAddressFor(device);
  }

  #arrived({ parts, route, response, problem }: Arrival): void {
    const actor = this.#actor;
    try {
      const incoming = new Incoming(actor, actor.record('received', parts, route), route, response);
      if (actor.releasing) return this.#turnAway(incoming, 503);
      if (!problem && this.unread.push(incoming)) return actor.changed();
      const status = problem ? (problem instanceof BodyTooLarge ? 413 : 400) : 503;
      const cause = problem?.message ?? `${MAX_UNREAD_REQUESTS} requests lie unread`;
      this.#refused(`${incoming.message.summary} from ${formatAddress(route.remote)} got ${status}: ${cause}`);
      this.#turnAway(incoming, status);
    } catch (error) {
      actor.fault('webhook', error);
    }
  }

  #turnAway(incoming: Incoming, status: number): void {
    if (!incoming.open) return;
    const { delivered } = incoming.respond(status, NO_CONTENT);
    this.#deliveries.add(delivered);
    void delivered.then(() => this.#deliveries.delete(delivered));
  }

  #refused(text: string): void {
    if (this.#actor.releasing || this.refusals.length >= MAX_REFUSALS) return;
    this.refusals.push(text);
    this.#actor.warn(text);
  }
}
