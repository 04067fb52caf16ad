import { isUtf8 } from 'node:buffer';
import { type IncomingMessage, type Server, STATUS_CODES } from 'node:http';
import type { Socket } from 'node:net';
import { WebSocket, WebSocketServer } from 'ws';
import { messageOf, printable } from '#core';
import { CLOSE_GRACE_MS, type Connection, MAX_UNSENT_BYTES, WireConnection, type WireEvents } from './connection.ts';
import { ignore, NetworkError } from './errors.ts';

export const MAX_MESSAGE_BYTES = 1024 * 1024;

const SETTINGS = {
  maxPayload: MAX_MESSAGE_BYTES,
  perMessageDeflate: false,
  autoPong: false,
  closeTimeout: CLOSE_GRACE_MS,
} as const;

// RFC 6455 §7.4.1
const CLOSE_NORMAL = 1000;
const CLOSE_GOING_AWAY = 1001;
const CLOSE_NO_STATUS = 1005;
const CLOSE_ABNORMAL = 1006;

type WebSocketTransport = 'ws' | 'wss';

/** The client's handshake, on a socket that is already connected and, for `wss`, secured. */
export function openWebSocket(
  transport: WebSocketTransport,
  socket: Socket,
  url: string,
  subprotocol: string | undefined,
): Promise<Connection> {
  return new Promise((resolve, reject) => {
    const webSocket = new WebSocket(url, subprotocol ?? [], { ...SETTINGS, createConnection: () => socket });
    webSocket.on('error', (error) => {
      // RFC 7118 §4.1
      if (!/subprotocol/.test(messageOf(error))) return reject(error);
      reject(new NetworkError(`the peer did not agree to the WebSocket subprotocol "${subprotocol ?? ''}"`, 'EPROTO'));
    });
    webSocket.on('unexpected-response', (_request, { statusCode }) => {
      const answer = `the peer answered the WebSocket handshake for ${new URL(url).pathname} with HTTP ${statusCode}`;
      reject(new NetworkError(answer, 'EPROTO'));
      webSocket.terminate();
    });
    // Not after an await: a message may follow the handshake in the same turn.
    webSocket.on('open', () => resolve(framedConnection(transport, socket, webSocket)));
  });
}

/** Makes an HTTP server take WebSocket handshakes, on any path, and nothing else. */
export function acceptWebSockets(
  transport: WebSocketTransport,
  server: Server,
  subprotocol: string | undefined,
  onConnection: (connection: Connection, socket: Socket) => void,
): void {
  const upgrader = new WebSocketServer({
    ...SETTINGS,
    noServer: true,
    clientTracking: false,
    handleProtocols: () => subprotocol ?? false,
  });
  server.on('request', (_request, response) => {
    response.writeHead(426, { Connection: 'close', Upgrade: 'websocket' }).end(STATUS_CODES[426]);
  });
  server.on('upgrade', (request: IncomingMessage, socket: Socket, head: Buffer) => {
    socket.on('error', ignore);
    if (subprotocol !== undefined && !offersSubprotocol(request, subprotocol)) {
      const refusal = 'HTTP/1.1 400 Bad Request\r\nConnection: close\r\nContent-Length: 0\r\n\r\n';
      socket.end(refusal, () => socket.destroy());
      return;
    }
    upgrader.handleUpgrade(request, socket, head, (webSocket) => {
      onConnection(framedConnection(transport, socket, webSocket), socket);
    });
  });
}

function offersSubprotocol(request: IncomingMessage, subprotocol: string): boolean {
  return (request.headers['sec-websocket-protocol'] ?? '').split(',').some((name) => name.trim() === subprotocol);
}

function framedConnection(transport: WebSocketTransport, socket: Socket, webSocket: WebSocket): Connection {
  return new WireConnection(transport, socket, {
    framed: true,
    writable: () => webSocket.readyState === WebSocket.OPEN,
    // RFC 7118 §4.2
    write: (bytes, done) => webSocket.send(bytes, { binary: !isUtf8(bytes) }, done),
    pause: () => webSocket.pause(),
    resume: () => webSocket.resume(),
    end: () => webSocket.close(CLOSE_NORMAL),
    listen: (events) => forwardEvents(socket, webSocket, events),
  });
}

function forwardEvents(socket: Socket, webSocket: WebSocket, { data, ending, closed }: WireEvents): void {
  socket.on('error', ending);
  webSocket.on('error', ending);
  webSocket.on('message', (message) => data(message as Buffer));
  webSocket.on('ping', (payload) => {
    // A peer that pings and never reads must not fill our memory.
    if (socket.writableLength < MAX_UNSENT_BYTES) webSocket.pong(payload);
  });
  webSocket.on('close', (status, reason) => {
    ending(closeError(status, reason.toString()));
    closed();
  });
}

function closeError(status: number, reason: string): Error | undefined {
  if (status === CLOSE_NORMAL || status === CLOSE_GOING_AWAY || status === CLOSE_NO_STATUS) return undefined;
  if (status === CLOSE_ABNORMAL) return new NetworkError('the peer left without a WebSocket close frame', 'ECONNRESET');
  return new NetworkError(`the peer closed with status ${status}${reason && ` (${printable(reason)})`}`, 'EPROTO');
}
