import { formatAddress, type Clock, type Transport } from '#core';
import { parseChallenges, type DigestAlgorithm } from '#digest';
import * as sip from '#sip';
import { Fork, type BranchUser } from './fork.ts';
import { Authenticator, validate } from './gate.ts';
import { Registrar, type Answer } from './registrar.ts';
import { rewritten } from './rewrite.ts';
import { courseOf, forNextHop, uriIn } from './routes.ts';
import { Server, type ServerOptions } from './server.ts';

export const REDIRECT_PREFIX = 'redirect-';

export interface ProxyOptions extends ServerOptions {
  readonly passwords: ReadonlyMap<string, string>;
  readonly algorithms: readonly DigestAlgorithm[];
}

interface Target {
  readonly uri: string;
  readonly flow?: sip.Flow | undefined;
}

/** A registrar, redirect server and forking, record-routing proxy (RFC 3261 §10, §16). It sends only to loopback. */
export class Proxy extends Server {
  readonly registrar: Registrar;
  readonly #passwords: ReadonlyMap<string, string>;
  readonly #clock: Clock;
  readonly #authenticator: Authenticator;
  readonly #forks = new Map<sip.ServerTransaction, Fork>();

  constructor(options: ProxyOptions) {
    super('Offhook embedded proxy', options);
    const { passwords, algorithms, clock } = options;
    this.#passwords = passwords;
    this.#clock = clock;
    this.registrar = new Registrar(clock);
    this.#authenticator = new Authenticator('offhook', passwords, algorithms);
  }

  close(): Promise<void> {
    for (const fork of this.#forks.values()) fork.close();
    return this.stack.close();
  }

  /** The ACK for a 2xx is forwarded with no transaction. Stray responses are dropped (RFC 6026 §7.3). */
  onLoose(message: sip.SipMessage, flow: sip.Flow): void {
    if (!message.isRequest || validate(message) || Number(message.header('Max-Forwards')) === 0) return;
    const { uri, routes } = courseOf(message, (own) => this.isOurs(own));
    const target = { uri, flow: this.#registeredFlow(uri) };
    if (routes.length === 0 && this.isOurs(uri)) return;
    this.#flowTo(target, routes)
      .then((out) => out?.send(this.#forwarded(message, flow, target, routes, out).bytes))
      .catch(() => {});
  }

  protected handle(transaction: sip.ServerTransaction): Answer | undefined {
    const { request, flow } = transaction;
    if (request.method === 'CANCEL') return this.#cancel(request);
    const { uri, routes, routed } = courseOf(request, (own) => this.isOurs(own));
    const local = routes.length === 0 && this.isOurs(uri);
    const user = sip.parseUri(uri)?.user;
    if (local && request.method === 'REGISTER') {
      const address = sip.parseUri(request.to?.uri ?? '')?.user ?? '';
      return this.#authenticator.check(request, address) ?? this.registrar.register(address, request, flow);
    }
    if (local && user === undefined) return { status: request.method === 'OPTIONS' ? 200 : 404 };
    if (Number(request.header('Max-Forwards')) === 0) return { status: 483 };
    // Only a request that follows our own Record-Route is spared the challenge.
    const inDialog = request.to?.tag !== undefined && routed;
    if (request.to?.tag !== undefined && !inDialog) return { status: 481 };
    const refusal = inDialog
      ? undefined
      : this.#authenticator.check(request, sip.parseUri(request.from?.uri ?? '')?.user);
    if (refusal) return refusal;
    if (!local || user === undefined)
      return this.#relay(transaction, [{ uri, flow: this.#registeredFlow(uri) }], routes);
    return this.#locate(transaction, user);
  }

  #locate(transaction: sip.ServerTransaction, dialled: string): Answer | undefined {
    const redirects = dialled.startsWith(REDIRECT_PREFIX);
    const user = redirects ? dialled.slice(REDIRECT_PREFIX.length) : dialled;
    const bindings = this.registrar.lookup(user);
    if (bindings.length === 0) return { status: this.#passwords.has(user) ? 480 : 404 };
    if (redirects)
      return {
        status: 302,
        fields: sip.rows('Contact', [
          `<${sip.userUri(user, formatAddress(this.address(transaction.flow.transport)))}>`,
        ]),
      };
    return this.#relay(
      transaction,
      bindings.map(({ contact, flow }) => ({ uri: contact.uri, flow })),
      [],
    );
  }

  #cancel(request: sip.SipMessage): Answer {
    const invite = this.stack.cancelledBy(request);
    if (!invite) return { status: 481 };
    this.#forks.get(invite)?.cancel();
    return { status: 200 };
  }

  #relay(transaction: sip.ServerTransaction, targets: readonly Target[], routes: readonly string[]): undefined {
    const { request } = transaction;
    const back = this.stack.returnPath(transaction);
    const finish = (status: number): void => void (status >= 200 && this.#forks.delete(transaction));
    const fork = new Fork(
      {
        clock: this.#clock,
        forward: (response): void => {
          finish(response.status);
          transaction.respond(response, back).catch(() => {});
        },
        answer: (status): void => {
          finish(status);
          this.answer(transaction, { status });
        },
        cancel: ({ flow }, cancel): void =>
          void this.stack.createClient(cancel, flow, this, this.timers, { onResponse() {}, onFailure() {} }).start(),
      },
      request.method === 'INVITE',
      targets.length,
    );
    this.#forks.set(transaction, fork);
    if (transaction instanceof sip.InviteServerTransaction) transaction.sendTrying(back);
    for (const [index, target] of targets.entries()) {
      const open = async (user: BranchUser): Promise<sip.ClientTransaction | undefined> => {
        const out = await this.#flowTo(target, routes);
        return (
          out &&
          this.stack.createClient(
            this.#forwarded(request, transaction.flow, target, routes, out),
            out,
            this,
            this.timers,
            user,
          )
        );
      };
      void fork.start(index, (user) => open(user).catch(() => undefined));
    }
    return undefined;
  }

  /** RFC 3261 §16.6 */
  #forwarded(
    request: sip.SipMessage,
    inbound: sip.Flow,
    target: Target,
    routes: readonly string[],
    out: sip.Flow,
  ): sip.SipMessage {
    const course = forNextHop({ uri: target.uri, routes });
    // RFC 6665 §4.3: a NOTIFY may be what makes the dialog.
    const mayMakeDialog = !request.to?.tag || request.method === 'NOTIFY';
    // RFC 5658: where the transport changes, each side gets the route that it can use.
    const ours = mayMakeDialog
      ? [...new Set([out.transport, inbound.transport])].map((transport) => this.#recordRoute(transport))
      : [];
    const isForUs = (value: string): boolean =>
      parseChallenges([value]).some(({ parameters }) => parameters.get('realm') === this.#authenticator.realm);
    const replacements = {
      'Record-Route': [...ours, ...request.headers('Record-Route')],
      Via: [this.via(out.transport), ...sip.stampedVias(request, inbound.remote)],
      Route: course.routes,
      'Max-Forwards': [String(Number(request.header('Max-Forwards') ?? 71) - 1)],
      'Proxy-Authorization': request.headers('Proxy-Authorization').filter((value) => !isForUs(value)),
    };
    return rewritten(request, replacements, `${request.method} ${course.uri} SIP/2.0`);
  }

  async #flowTo({ uri, flow }: Target, routes: readonly string[]): Promise<sip.Flow | undefined> {
    if (routes.length === 0 && flow?.open && flow.transport !== 'udp') return flow;
    const hop = this.hopTo(routes[0] === undefined ? uri : uriIn(routes[0]));
    return hop && this.stack.sockets.flowTo(hop);
  }

  #registeredFlow(uri: string): sip.Flow | undefined {
    return this.registrar.lookup(sip.parseUri(uri)?.user ?? '').find(({ contact }) => sip.sameUri(contact.uri, uri))
      ?.flow;
  }

  #recordRoute(transport: Transport): string {
    const params = { ...sip.transportParams(transport), lr: '' };
    return `<${sip.formatUri({ scheme: 'sip', ...this.address(transport), params })}>`;
  }
}
