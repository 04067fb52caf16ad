import { DEFAULT_SETTINGS, formatAddress, Miss, TRANSPORTS, type Address, type Clock, type Transport } from '#core';
import { isLoopback, sameHost, type TlsOptions } from '#net';
import * as sip from '#sip';
import { isIP } from 'node:net';
import type { Answer } from '../registrar.ts';
import type { OutgoingRequest } from './event-host.ts';

export interface WireOptions {
  /** A loopback address. */
  readonly host: string;
  /** For UDP and TCP. Any free port unless given. */
  readonly port?: number | undefined;
  /** With a certificate, it listens for TLS and secure WebSocket too. */
  readonly tls?: TlsOptions | undefined;
  readonly clock: Clock;
}

const OWN_USER = 'pbx';

/** The PBX's ports and transactions. Whatever it sends goes to a place that `hopTo` has allowed. */
export class Wire implements sip.Receiver, sip.StackOwner {
  readonly timers: sip.Timers = DEFAULT_SETTINGS.sip;
  readonly ports: Partial<Record<Transport, number>> = {};
  readonly stack: sip.SipStack;
  readonly onRequest: sip.Receiver['onRequest'];
  readonly onLoose: sip.Receiver['onLoose'];
  readonly #options: WireOptions;

  constructor(options: WireOptions, user: Pick<sip.Receiver, 'onRequest' | 'onLoose'>) {
    const { host, port, tls, clock } = options;
    this.#options = options;
    this.onRequest = user.onRequest;
    this.onLoose = user.onLoose;
    this.stack = new sip.SipStack({ host, ports: port ? [port, port] : undefined, tls }, clock, this);
  }

  async open(): Promise<void> {
    const { sockets } = this.stack;
    const { tls } = this.#options;
    await sockets.open();
    this.ports.udp = this.ports.tcp = sockets.local.port;
    for (const transport of tls ? (['ws', 'tls', 'wss'] as const) : (['ws'] as const))
      this.ports[transport] = (await sockets.listen(transport, 0, tls)).port;
  }

  receiverOf(): sip.Receiver {
    return this;
  }

  record(): void {}

  onRefused(): void {}

  address(transport: Transport): Address {
    return { host: this.#options.host, port: this.ports[transport] ?? 0 };
  }

  uriOf(user: string, transport: Transport): string {
    return sip.formatUri({ scheme: 'sip', user, ...this.address(transport) });
  }

  contact(transport: Transport, user: string = OWN_USER): string {
    return sip.formatUri({ scheme: 'sip', user, ...this.address(transport), params: sip.transportParams(transport) });
  }

  /** The transport whose port a URI of ours names. */
  transportOf(uri: string): Transport {
    const port = sip.parseUri(uri)?.port;
    return TRANSPORTS.find((transport) => port !== undefined && this.ports[transport] === port) ?? 'udp';
  }

  isOurs({ host, port }: sip.SipUri): boolean {
    const named = sameHost(host, this.#options.host) || host.toLowerCase() === 'localhost';
    return named && (port === undefined || Object.values(this.ports).includes(port));
  }

  /** The way to a URI, if it is on loopback. A peer that takes no connections is reached over `known`, its own. */
  hopTo(text: string, known?: sip.Flow): sip.Hop | undefined {
    const uri = sip.parseUri(text);
    try {
      return uri && this.#hopToPlace(sip.placeOf(uri), known);
    } catch {
      return undefined;
    }
  }

  /** What a leg takes for its port. `hop` leads to its far end. */
  hostOfLeg(hop: sip.Hop): sip.AgentHost {
    const { transport } = hop;
    const advertised = this.address(transport);
    return {
      network: { ...advertised, transport, domain: advertised.host },
      domain: formatAddress(advertised),
      firstHops: [hop],
      transport,
      stack: this.stack,
      advertised,
      stunServer: undefined,
      hopsTo: async (place): Promise<sip.Hop[]> => {
        const next = this.#hopToPlace(place, this.stack.sockets.connectionTo(transport, hop.address));
        if (!next) throw new Miss('Transport Failure', 'the PBX sends only to loopback');
        return [next];
      },
      join: (): string => OWN_USER,
      leave: async (): Promise<void> => {},
    };
  }

  answer(transaction: sip.ServerTransaction, { status, fields = [] }: Answer, tag: string = sip.randomToken(10)): void {
    const response = sip.SipMessage.create(sip.statusLine(status), [
      ...sip.responseFields(transaction.request, transaction.flow.remote, tag),
      ...fields,
      { name: 'Server', value: 'Offhook embedded PBX' },
      sip.NO_BODY,
    ]);
    transaction.respond(response, this.stack.returnPath(transaction)).catch(() => {});
  }

  send(request: OutgoingRequest): Promise<sip.SipMessage | number> {
    return this.#send(request).catch(() => 503);
  }

  async #send({
    method,
    uri,
    flow,
    routes = [],
    fields,
    body = '',
  }: OutgoingRequest): Promise<sip.SipMessage | number> {
    const hop = this.hopTo(routes[0] === undefined ? uri : (sip.parseNameAddress(routes[0])?.uri ?? ''), flow);
    if (!hop) return 503;
    const out = await this.stack.sockets.flowTo(hop);
    const bytes = Buffer.from(body);
    const sentBy = `SIP/2.0/${out.transport.toUpperCase()} ${formatAddress(this.address(out.transport))}`;
    const own = [
      { name: 'Via', value: `${sentBy};branch=${sip.newBranch()}` },
      ...sip.rows('Route', routes),
      ...fields,
      { name: 'Content-Length', value: String(bytes.length) },
    ];
    const request = sip.SipMessage.create(`${method} ${uri} SIP/2.0`, own, bytes);
    return new Promise((resolve) => {
      const transaction = this.stack.createClient(request, out, this, this.timers, {
        onResponse: (response) => void (response.status >= 200 && resolve(response)),
        onFailure: (output) => resolve(output === 'Timeout' ? 408 : 503),
      });
      void transaction.start();
    });
  }

  #hopToPlace({ host, port, transport: named, secure }: sip.Place, known: sip.Flow | undefined): sip.Hop | undefined {
    const transport = secure && named !== 'ws' ? 'tls' : (named ?? 'udp');
    const address = { host, port: port ?? sip.defaultPort(transport) };
    const { sockets } = this.stack;
    // A URI says `ws` for both kinds of WebSocket, and neither can be opened towards a client.
    const direct = sockets.connectionTo(transport, address) ?? (named === 'ws' && sockets.connectionTo('wss', address));
    const connection = direct || (transport !== 'udp' && known?.transport !== 'udp' && known?.open && known);
    if (connection) return { transport: connection.transport, address: connection.remote };
    return isIP(host) && isLoopback(host) && !transport.startsWith('ws') ? { transport, address } : undefined;
  }
}
