import { once } from 'node:events';
import type { IncomingMessage, Server, ServerResponse } from 'node:http';
import type { AddressInfo, Socket } from 'node:net';
import { formatAddress, messageOf, printable, UsageError, type Address } from '#core';
import type { Route } from '../actor.ts';
import { BodyTooLarge, decompress, fieldsFromWire, fromWire } from '../message/encoding.ts';
import { valuesOf, type Parts } from '../message/message.ts';

const MAX_REQUEST_BODY = 1024 * 1024;
const MAX_CONNECTIONS = 256;
const BAD_REQUEST = 'HTTP/1.1 400 Bad Request\r\nContent-Length: 0\r\nConnection: close\r\n\r\n';
const CAUSES: Readonly<Record<string, string>> = {
  EADDRINUSE: 'the port is already in use',
  EADDRNOTAVAIL: "http.local.host is not one of this machine's addresses",
  EACCES: 'the system denied permission',
};

export interface Arrival {
  /** Without its body, if there is a problem. */
  readonly parts: Parts;
  readonly route: Route;
  readonly response: ServerResponse;
  readonly problem?: Error;
}

export interface ListenerEvents {
  request(arrival: Arrival): void;
  /** Something came that is no whole HTTP request. */
  malformed(remote: Address, cause: string): void;
}

function routeOf(socket: Socket): Route {
  const plain = (host = ''): string => host.replace(/^::ffff:(?=\d+\.)/, '');
  return {
    transport: 'tcp',
    local: { host: plain(socket.localAddress), port: socket.localPort ?? 0 },
    remote: { host: plain(socket.remoteAddress), port: socket.remotePort ?? 0 },
  };
}

function read(request: IncomingMessage, onEnd: (parts: Parts, problem?: Error) => void): void {
  const fields = fieldsFromWire(request.rawHeaders);
  const head = { method: request.method ?? '', target: fromWire(request.url ?? ''), fields, body: Buffer.alloc(0) };
  const chunks: Buffer[] = [];
  let size = 0;
  const onData = (chunk: Buffer): void => {
    size += chunk.length;
    if (size <= MAX_REQUEST_BODY) return void chunks.push(chunk);
    request.off('data', onData).off('end', onComplete);
    onEnd(head, new BodyTooLarge(MAX_REQUEST_BODY));
  };
  const onComplete = (): void => {
    let content;
    try {
      content = decompress(Buffer.concat(chunks), valuesOf(fields, 'Content-Encoding'), MAX_REQUEST_BODY);
    } catch (error) {
      return onEnd(head, error as Error);
    }
    onEnd({ ...head, ...content });
  };
  request.on('data', onData).on('end', onComplete);
}

/** Opens a port that reads whole requests. */
export async function openListener(
  local: Address,
  events: ListenerEvents,
): Promise<{ server: Server; local: Address }> {
  const { createServer } = await import('node:http');
  // A socket forgets its addresses when it closes.
  const routes = new WeakMap<object, Route>();
  const server = createServer({ requireHostHeader: false, noDelay: true }, (request, response) => {
    const route = routes.get(request.socket) as Route;
    read(request, (parts, problem) => events.request({ parts, route, response, problem }));
  });
  server.maxConnections = MAX_CONNECTIONS;
  server.prependListener('connection', (socket) => routes.set(socket, routeOf(socket)));
  server.on('clientError', (error: NodeJS.ErrnoException, socket) => {
    const route = routes.get(socket);
    if (!route || !socket.writable || !error.code?.startsWith('HPE_')) return void socket.destroy();
    events.malformed(route.remote, error.code === 'HPE_INVALID_EOF_STATE' ? 'it was cut short' : error.message);
    socket.end(BAD_REQUEST, () => socket.destroy());
  });
  try {
    await once(server.listen({ ...local, exclusive: true }), 'listening');
  } catch (error) {
    const cause = CAUSES[(error as NodeJS.ErrnoException).code ?? ''] ?? printable(messageOf(error));
    throw new UsageError(`Cannot listen for HTTP on ${printable(formatAddress(local))}: ${cause}.`);
  }
  // A connection that cannot be accepted is the peer's to report.
  server.on('error', () => {});
  const { address: host, port } = server.address() as AddressInfo;
  return { server, local: { host, port } };
}
