import { formatAddress, messageOf } from '#core';
import { once } from 'node:events';
import { createServer, type IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';

export const MAX_COMMAND_BYTES = 16_384;
const MAX_CONNECTIONS = 512;
const REQUEST_TIMEOUT = 10_000;

export interface Command {
  readonly method: string;
  /** The segments of the path, decoded. */
  readonly path: readonly string[];
  /** Empty if the request had no body. */
  readonly json: Readonly<Record<string, unknown>>;
}

export interface Outcome {
  readonly status: number;
  readonly json?: object;
}

export interface ControlServer {
  /** For a profile's `http.baseUrl`. */
  readonly baseUrl: string;
  close(): Promise<void>;
}

export function refused(status: number, error: string): Outcome {
  return { status, json: { error } };
}

/** Undefined if it is too long. The rest is then read and dropped, so that the sender gets to see the refusal. */
async function bodyOf(request: IncomingMessage): Promise<string | undefined> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of request as AsyncIterable<Buffer>) {
    size += chunk.length;
    if (size <= MAX_COMMAND_BYTES) chunks.push(chunk);
  }
  return size <= MAX_COMMAND_BYTES ? Buffer.concat(chunks).toString() : undefined;
}

async function commandOf(request: IncomingMessage): Promise<Command | Outcome> {
  const body = await bodyOf(request);
  if (body === undefined) return refused(413, `A body may have ${MAX_COMMAND_BYTES} bytes.`);
  // Browsers send Origin: a web page that is open on this machine has no business here.
  if (request.headers.origin !== undefined) return refused(403, 'Requests from web pages are refused.');
  try {
    const json: unknown = JSON.parse(body || '{}');
    if (typeof json !== 'object' || json === null) return refused(400, 'The body must be a JSON object.');
    const [path = ''] = (request.url ?? '').split('?');
    const segments = path.split('/').filter(Boolean).map(decodeURIComponent);
    return { method: request.method ?? '', path: segments, json: json as Command['json'] };
  } catch (thrown) {
    return refused(400, messageOf(thrown));
  }
}

/** The JSON API of an embedded device, on a free port of its loopback address. */
export async function openControlServer(
  host: string,
  obey: (command: Command) => Outcome | Promise<Outcome>,
): Promise<ControlServer> {
  const server = createServer({ requestTimeout: REQUEST_TIMEOUT, noDelay: true }, (request, response) => {
    void commandOf(request)
      .then((command) => ('status' in command ? command : obey(command)))
      .catch((thrown: unknown) => refused(500, messageOf(thrown)))
      .then(({ status, json = {} }) =>
        response.writeHead(status, { 'Content-Type': 'application/json' }).end(JSON.stringify(json)),
      );
  });
  server.maxConnections = MAX_CONNECTIONS;
  await once(server.listen(0, host), 'listening');
  // A connection that cannot be accepted is the peer's to report.
  server.on('error', () => {});
  return {
    baseUrl: `http://${formatAddress({ host, port: (server.address() as AddressInfo).port })}/`,
    async close(): Promise<void> {
      if (!server.listening) return;
      server.close().closeAllConnections();
      await once(server, 'close');
    },
  };
}
