import { DEFAULT_SETTINGS, formatAddress, type Address, type Clock, type Transport } from '#core';
import { sameHost } from '#net';
import * as sip from '#sip';
import type { DeviceOptions } from './device.ts';
import { validate } from './gate.ts';
import { isLoopbackAddress, listenOnAll, requireLoopback, type Ports } from './listening.ts';
import type { Answer } from './registrar.ts';

export interface ServerOptions extends Pick<DeviceOptions, 'host' | 'port' | 'tls'> {
  readonly clock: Clock;
}

/** The ports and transactions of the proxy or the PBX. A request of its own goes only where `hopTo` allows. */
export abstract class Server implements sip.Receiver, sip.StackOwner {
  readonly timers: sip.Timers = DEFAULT_SETTINGS.sip;
  readonly ports: Ports = {};
  readonly stack: sip.SipStack;
  readonly #product: string;
  readonly #options: ServerOptions;

  /** `product` is for the Server header. */
  constructor(product: string, options: ServerOptions) {
    const { host, port, tls, clock } = options;
    requireLoopback(host);
    this.#product = product;
    this.#options = options;
    this.stack = new sip.SipStack({ host, ports: port ? [port, port] : undefined, tls }, clock, this);
  }

  async open(): Promise<void> {
    await this.stack.sockets.open();
    Object.assign(this.ports, await listenOnAll(this.stack.sockets, this.#options.tls));
  }

  receiverOf(): sip.Receiver {
    return this;
  }

  record(): void {}

  onRefused(): void {}

  onRequest(transaction: sip.ServerTransaction): void {
    try {
      const answer = validate(transaction.request) ?? this.handle(transaction);
      if (answer) this.answer(transaction, answer);
    } catch {
      this.answer(transaction, { status: 500 });
    }
  }

  abstract onLoose(message: sip.SipMessage, flow: sip.Flow): void;

  address(transport: Transport): Address {
    return { host: this.#options.host, port: this.ports[transport] ?? 0 };
  }

  /** With a new branch. */
  via(transport: Transport): string {
    return `SIP/2.0/${transport.toUpperCase()} ${formatAddress(this.address(transport))};branch=${sip.newBranch()}`;
  }

  isOurs(text: string | undefined): boolean {
    const uri = sip.parseUri(text ?? '');
    if (!uri || !(sameHost(uri.host, this.#options.host) || uri.host.toLowerCase() === 'localhost')) return false;
    return uri.port === undefined || Object.values(this.ports).includes(uri.port);
  }

  /** The way to a URI, if it is on loopback. A peer that takes no connections is reached over `known`, its own. */
  hopTo(text: string, known?: sip.Flow): sip.Hop | undefined {
    const uri = sip.parseUri(text);
    try {
      return uri && this.hopToPlace(sip.placeOf(uri), known);
    } catch {
      return undefined;
    }
  }

  answer(transaction: sip.ServerTransaction, { status, fields = [] }: Answer, tag: string = sip.randomToken(10)): void {
    const response = sip.SipMessage.create(sip.statusLine(status), [
      ...sip.responseFields(transaction.request, transaction.flow.remote, tag),
      ...fields,
      { name: 'Server', value: this.#product },
      sip.NO_BODY,
    ]);
    transaction.respond(response, this.stack.returnPath(transaction)).catch(() => {});
  }

  /** Given a request that is well formed. Returns nothing if it has seen to the answer itself. */
  protected abstract handle(transaction: sip.ServerTransaction): Answer | undefined;

  protected hopToPlace(place: sip.Place, known: sip.Flow | undefined): sip.Hop | undefined {
    const { host, port, transport: named, secure } = place;
    const transport = secure && named !== 'ws' ? 'tls' : (named ?? 'udp');
    const address = { host, port: port ?? sip.defaultPort(transport) };
    const { sockets } = this.stack;
    // A URI says `ws` for both kinds of WebSocket, and neither can be opened towards a client.
    const direct = sockets.connectionTo(transport, address) ?? (named === 'ws' && sockets.connectionTo('wss', address));
    const connection = direct || (transport !== 'udp' && known?.transport !== 'udp' && known?.open && known);
    if (connection) return { transport: connection.transport, address: connection.remote };
    return isLoopbackAddress(host) && !transport.startsWith('ws') ? { transport, address } : undefined;
  }
}
