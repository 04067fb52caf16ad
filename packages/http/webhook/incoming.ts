import type { ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import type { HttpActor, Route } from '../actor.ts';
import type { Content } from '../message/compose.ts';
import { fieldsToWire } from '../message/encoding.ts';
import { valuesOf, type Field, type HttpMessage } from '../message/message.ts';

export const NO_CONTENT: Content = { fields: [], body: Buffer.alloc(0) };

export interface Answer {
  readonly message: HttpMessage;
  /** False if the connection ended before the system took the whole response. */
  readonly delivered: Promise<boolean>;
}

/** A request that a peer has sent to us, and the way to answer it. */
export class Incoming {
  readonly message: HttpMessage;
  readonly route: Route;
  readonly #actor: HttpActor;
  readonly #response: ServerResponse;
  readonly #socket: Socket;

  constructor(actor: HttpActor, message: HttpMessage, route: Route, response: ServerResponse) {
    this.message = message;
    this.route = route;
    this.#actor = actor;
    this.#response = response;
    this.#socket = response.req.socket;
  }

  /** Whether the peer can still be answered. */
  get open(): boolean {
    return this.#socket.writable;
  }

  respond(status: number, content: Content): Answer {
    const { method, target } = this.message;
    const response = this.#response;
    const socket = this.#socket;
    const fields = this.#fields(status, content);
    const body = method === 'HEAD' ? NO_CONTENT.body : content.body;
    response.writeHead(status, fieldsToWire(fields));
    const parts = { method, target, status, reason: response.statusMessage, fields, body };
    const message = this.#actor.record('sent', parts, this.route);
    const delivered = new Promise<boolean>((resolve) => {
      socket.setMaxListeners(0).once('close', () => resolve(false));
      // Node reports success for a write that was cut short by the end of its socket.
      response.end(body, () => resolve(!socket.destroyed && !socket.errored));
    });
    return { message, delivered };
  }

  /** With all of these given, Node adds none of its own, so the journal has what is sent. */
  #fields(status: number, { fields, body }: Content): Field[] {
    const all = [...fields];
    if (valuesOf(fields, 'Date').length === 0)
      all.push(['Date', new Date(this.#actor.session.clock.now()).toUTCString()]);
    // RFC 9110 §8.6
    if (status !== 204 && status !== 304) all.push(['Content-Length', String(body.length)]);
    return [...all, ['Connection', 'close']];
  }
}
