import { formatAddress, Miss, TRANSPORTS, type Transport } from '#core';
import * as sip from '#sip';
import { contactAt } from '../listening.ts';
import type { Answer } from '../registrar.ts';
import { Server, type ServerOptions } from '../server.ts';
import type { OutgoingRequest } from './event-host.ts';

const OWN_USER = 'pbx';

interface WireUser extends Pick<sip.Receiver, 'onLoose'> {
  handle(transaction: sip.ServerTransaction): Answer | undefined;
}

/** The PBX's ports, as its legs and its event server use them. */
export class Wire extends Server {
  readonly #user: WireUser;

  constructor(options: ServerOptions, user: WireUser) {
    super('Offhook embedded PBX', options);
    this.#user = user;
  }

  onLoose(message: sip.SipMessage, flow: sip.Flow): void {
    this.#user.onLoose(message, flow);
  }

  uriOf(user: string, transport: Transport): string {
    return sip.formatUri({ scheme: 'sip', user, ...this.address(transport) });
  }

  contact(transport: Transport, user: string = OWN_USER): string {
    return contactAt(user, this.address(transport), transport);
  }

  /** The transport whose port a URI of ours names. */
  transportOf(uri: string): Transport {
    const port = sip.parseUri(uri)?.port;
    return TRANSPORTS.find((transport) => port !== undefined && this.ports[transport] === port) ?? 'udp';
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
        const next = this.hopToPlace(place, this.stack.sockets.connectionTo(transport, hop.address));
        if (!next) throw new Miss('Transport Failure', 'the PBX sends only to loopback');
        return [next];
      },
      join: (): string => OWN_USER,
      leave: async (): Promise<void> => {},
    };
  }

  send(request: OutgoingRequest): Promise<sip.SipMessage | number> {
    return this.#send(request).catch(() => 503);
  }

  protected handle(transaction: sip.ServerTransaction): Answer | undefined {
    return this.#user.handle(transaction);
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
    const own = [
      { name: 'Via', value: this.via(out.transport) },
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
}
