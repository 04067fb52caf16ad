import { DEFAULT_SETTINGS, formatAddress, systemClock, type Address, type Clock, type Transport } from '#core';
import { parseChallenges, type DigestAlgorithm } from '#digest';
import { isLoopback, sameHost, type TlsOptions } from '#net';
import * as sip from '#sip';
import { isIP } from 'node:net';
import { Fork, type BranchUser } from './fork.ts';
import { Authenticator, validate } from './gate.ts';
import { Registrar, type Answer } from './registrar.ts';
import { rewritten } from './rewrite.ts';
import { courseOf, forNextHop, uriIn } from './routes.ts';

export const REDIRECT_PREFIX = 'redirect-';

export interface ProxyOptions {
  /** A loopback address. */
  readonly host: string;
  /** For UDP and TCP. Any free port unless given. */
  readonly port?: number | undefined;
  readonly passwords: ReadonlyMap<string, string>;
  readonly algorithms: readonly DigestAlgorithm[];
  /** With a certificate, it listens for TLS and secure WebSocket too. */
  readonly tls?: TlsOptions | undefined;
  readonly clock?: Clock;
}

interface Target {
  readonly uri: string;
  readonly flow?: sip.Flow | undefined;
}

/** A registrar, redirect server and forking, record-routing proxy (RFC 3261 §10, §16). It sends only to loopback. */
export class Proxy implements sip.Receiver, sip.StackOwner {
  readonly timers: sip.Timers = DEFAULT_SETTINGS.sip;
  readonly registrar: Registrar;
  readonly ports: Partial<Record<Transport, number>> = {};
  readonly #options: ProxyOptions;
  readonly #clock: Clock;
  readonly #stack: sip.SipStack;
  readonly #authenticator: Authenticator;
  readonly #forks = new Map<sip.ServerTransaction, Fork>();

  constructor(options: ProxyOptions) {
    const { host, port, passwords, algorithms, tls, clock = systemClock } = options;
    this.#options = options;
    this.#clock = clock;
    this.registrar = new Registrar(clock);
    this.#authenticator = new Authenticator('offhook', passwords, algorithms);
    this.#stack = new sip.SipStack({ host, ports: port ? [port, port] : undefined, tls }, clock, this);
  }

  async open(): Promise<void> {
    const { sockets } = this.#stack;
    const { tls } = this.#options;
    await sockets.open();
    this.ports.udp = this.ports.tcp = sockets.local.port;
    for (const transport of tls ? (['ws', 'tls', 'wss'] as const) : (['ws'] as const)) {
      this.ports[transport] = (await sockets.listen(transport, 0, tls)).port;
    }
  }

  close(): Promise<void> {
    for (const fork of this.#forks.values()) fork.close();
    return this.#stack.close();
  }

  receiverOf(): sip.Receiver {
    return this;
  }

  record(): void {}

  onRefused(): void {}

  onRequest(transaction: sip.ServerTransaction): void {
    try {
      const answer = validate(transaction.request) ?? this.#handle(transaction);
      if (answer) this.#answer(transaction, answer);
    } catch {
      this.#answer(transaction, { status: 500 });
    }
  }

  /** The ACK for a 2xx is forwarded with no transaction. Stray responses are dropped (RFC 6026 §7.3). */
  onLoose(message: sip.SipMessage, flow: sip.Flow): void {
    if (!message.isRequest || validate(message) || Number(message.header('Max-Forwards')) === 0) return;
    const { uri, routes } = courseOf(message, (own) => this.#isOurs(own));
    const target = { uri, flow: this.#registeredFlow(uri) };
    if (routes.length === 0 && this.#isOurs(uri)) return;
    this.#flowTo(target, routes)
      .then((out) => out?.send(this.#forwarded(message, flow, target, routes, out).bytes))
      .catch(() => {});
  }

  #handle(transaction: sip.ServerTransaction): Answer | undefined {
    const { request, flow } = transaction;
    if (request.method === 'CANCEL') return this.#cancel(request);
    const { uri, routes, routed } = courseOf(request, (own) => this.#isOurs(own));
    const local = routes.length === 0 && this.#isOurs(uri);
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
    if (bindings.length === 0) return { status: this.#options.passwords.has(user) ? 480 : 404 };
    if (redirects)
      return {
        status: 302,
        fields: sip.rows('Contact', [
          `<${sip.userUri(user, formatAddress(this.#address(transaction.flow.transport)))}>`,
        ]),
      };
    return this.#relay(
      transaction,
      bindings.map(({ contact, flow }) => ({ uri: contact.uri, flow })),
      [],
    );
  }

  #cancel(request: sip.SipMessage): Answer {
    const invite = this.#stack.cancelledBy(request);
    if (!invite) return { status: 481 };
    this.#forks.get(invite)?.cancel();
    return { status: 200 };
  }

  #relay(transaction: sip.ServerTransaction, targets: readonly Target[], routes: readonly string[]): undefined {
    const { request } = transaction;
    const back = this.#stack.returnPath(transaction);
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
          this.#answer(transaction, { status });
        },
        cancel: ({ flow }, cancel): void =>
          void this.#stack.createClient(cancel, flow, this, this.timers, { onResponse() {}, onFailure() {} }).start(),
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
          this.#stack.createClient(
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
    const via = `SIP/2.0/${out.transport.toUpperCase()} ${formatAddress(this.#address(out.transport))};branch=${sip.newBranch()}`;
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
      Via: [via, ...sip.stampedVias(request, inbound.remote)],
      Route: course.routes,
      'Max-Forwards': [String(Number(request.header('Max-Forwards') ?? 71) - 1)],
      'Proxy-Authorization': request.headers('Proxy-Authorization').filter((value) => !isForUs(value)),
    };
    return rewritten(request, replacements, `${request.method} ${course.uri} SIP/2.0`);
  }

  async #flowTo({ uri, flow }: Target, routes: readonly string[]): Promise<sip.Flow | undefined> {
    if (routes.length === 0 && flow?.open && flow.transport !== 'udp') return flow;
    const next = sip.parseUri(routes[0] === undefined ? uri : uriIn(routes[0]));
    if (!next) return undefined;
    const { host, port, transport: named, secure } = sip.placeOf(next);
    if (!isIP(host) || !isLoopback(host)) return undefined;
    const transport = secure && named !== 'ws' ? 'tls' : (named ?? 'udp');
    const address = { host, port: port ?? sip.defaultPort(transport) };
    // A URI says `ws` for both kinds of WebSocket, and neither can be opened towards a client.
    if (transport === 'ws')
      return this.#stack.sockets.connectionTo('ws', address) ?? this.#stack.sockets.connectionTo('wss', address);
    return this.#stack.sockets.flowTo({ transport, address });
  }

  #registeredFlow(uri: string): sip.Flow | undefined {
    return this.registrar.lookup(sip.parseUri(uri)?.user ?? '').find(({ contact }) => sip.sameUri(contact.uri, uri))
      ?.flow;
  }

  #address(transport: Transport): Address {
    return { host: this.#options.host, port: this.ports[transport] ?? 0 };
  }

  #recordRoute(transport: Transport): string {
    const params = { ...sip.transportParams(transport), lr: '' };
    return `<${sip.formatUri({ scheme: 'sip', ...this.#address(transport), params })}>`;
  }

  #isOurs(text: string | undefined): boolean {
    const uri = sip.parseUri(text ?? '');
    if (!uri || !(sameHost(uri.host, this.#options.host) || uri.host.toLowerCase() === 'localhost')) return false;
    return uri.port === undefined || Object.values(this.ports).includes(uri.port);
  }

  #answer(transaction: sip.ServerTransaction, { status, fields = [] }: Answer): void {
    const own = [...sip.responseFields(transaction.request, transaction.flow.remote, sip.randomToken(10)), ...fields];
    const response = sip.SipMessage.create(sip.statusLine(status), [
      ...own,
      { name: 'Server', value: 'Offhook embedded proxy' },
      sip.NO_BODY,
    ]);
    transaction.respond(response, this.#stack.returnPath(transaction)).catch(() => {});
  }
}
