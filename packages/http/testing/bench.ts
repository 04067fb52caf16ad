import { once } from 'node:events';
import { createServer } from 'node:http';
import { createServer as createSecureServer } from 'node:https';
import { connect, createServer as createTcpServer } from 'node:net';
import { onTestFinished } from 'vitest';
import { Cast, Session } from '#core';
import { openHttp } from '../index.ts';

/** An HTTP party in a session of its own, which is closed when the test ends. */
export function bench(options = {}, sessionOptions = {}) {
  const session = new Session(sessionOptions);
  const cast = new Cast(session);
  const http = openHttp(cast, options);
  onTestFinished(() => session.close(true));
  const entries = (kind) => session.journal.record().entries.filter((entry) => entry.kind === kind);
  const wire = () => entries('message').map(({ bytes }) => Buffer.from(bytes).toString());
  return { http, session, cast, entries, wire };
}

async function start(server, scheme, host = '127.0.0.1') {
  const sockets = new Set();
  server.on('connection', (socket) => sockets.add(socket.on('error', () => {})));
  await once(server.listen(0, host), 'listening');
  onTestFinished(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  const { port } = server.address();
  return { server, port, url: `${scheme}://${host.includes(':') ? `[${host}]` : host}:${port}` };
}

/** A server of Node's that keeps the requests. `answer` returns `{ status, headers, json, body }`, or nothing to stall. */
export async function serve(answer = () => ({}), { tls, host } = {}) {
  const requests = [];
  const handle = async (request, response) => {
    const bytes = Buffer.concat(await request.toArray());
    const { method, url, headers, socket } = request;
    requests.push({ method, url, headers, socket, bytes, body: bytes.toString() });
    const reply = answer(requests.at(-1), response);
    if (!reply) return;
    response
      .writeHead(reply.status ?? 200, reply.headers)
      .end('json' in reply ? JSON.stringify(reply.json) : reply.body);
  };
  const server = tls ? createSecureServer(tls, handle) : createServer(handle);
  return { requests, ...(await start(server, tls ? 'https' : 'http', host)) };
}

/** A server that hands over the socket when the first bytes have come. */
export function serveRaw(onData) {
  const server = createTcpServer({ noDelay: true }, (socket) => socket.once('data', (bytes) => onData(socket, bytes)));
  return start(server, 'http');
}

/** Writes bytes to a URL's port. `answer` is all that comes back before the connection closes. */
export function sendRaw(url, bytes) {
  const { hostname, port } = new URL(url);
  const socket = connect(Number(port), hostname).on('error', () => {});
  onTestFinished(() => void socket.destroy());
  const chunks = [];
  socket.on('data', (chunk) => chunks.push(chunk)).write(bytes);
  return {
    socket,
    answer: new Promise((resolve) => socket.once('close', () => resolve(Buffer.concat(chunks).toString()))),
  };
}

/** The error that a chain ends with. */
export function failureOf(chain) {
  return chain.then(
    ({ output }) => Promise.reject(new Error(`The step ended on ${output}, but should have failed.`)),
    (error) => error,
  );
}
