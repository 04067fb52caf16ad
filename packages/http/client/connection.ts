import { lookup } from 'node:dns/promises';
import { Duplex } from 'node:stream';
import { printable } from '#core';
import { connect, NetworkError, type Connection, type TlsOptions } from '#net';

/** Longer than any step may wait: the step's own deadline ends the attempt. */
const NO_TIMEOUT = 2 ** 31 - 1;
const SEND_SIZE = 1024 * 1024;
const CONTINUE = 'HTTP/1.1 100';
const MAX_CONTINUE_LENGTH = 16_384;

/** Tries each address of the host in turn. No proxy is used, whatever the environment says. */
export async function connectTo(url: URL, tls: TlsOptions | undefined, signal: AbortSignal): Promise<Connection> {
  const secure = url.protocol === 'https:';
  const name = url.hostname.replace(/^\[|\]$/g, '');
  const port = Number(url.port || (secure ? 443 : 80));
  const addresses = await lookup(name, { all: true }).catch((error: NodeJS.ErrnoException) => {
    throw new NetworkError(`The name ${printable(name)} does not resolve.`, error.code);
  });
  let failure: NetworkError | undefined;
  for (const { address: host } of addresses) {
    try {
      return await connect(secure ? 'tls' : 'tcp', { host, port }, { name, tls, signal, timeout: NO_TIMEOUT });
    } catch (error) {
      if (!(error instanceof NetworkError)) throw error;
      // A refusal says least: the server may well listen on another of its addresses.
      if (!failure || failure.code === 'ECONNREFUSED') failure = error;
    }
  }
  throw failure;
}

/** RFC 9110 §15.2: a client reads past a 100 that it did not ask for. undici would drop the connection. */
function skippingContinue(onData: (chunk: Buffer) => void): (chunk: Buffer) => void {
  let held: Buffer | undefined = Buffer.alloc(0);
  return (chunk) => {
    if (!held) return onData(chunk);
    held = Buffer.concat([held, chunk]);
    while (CONTINUE.startsWith(held.toString('latin1', 0, CONTINUE.length))) {
      const end = held.indexOf('\r\n\r\n');
      if (end < 0 && held.length <= MAX_CONTINUE_LENGTH) return;
      if (end < 0) break;
      held = held.subarray(end + 4);
    }
    onData(held);
    held = undefined;
  };
}

async function sendInPieces(connection: Connection, bytes: Buffer): Promise<void> {
  for (let start = 0; start < bytes.length; start += SEND_SIZE) {
    await connection.send(bytes.subarray(start, start + SEND_SIZE));
  }
}

/** A connection as the socket that undici wants, for one request. `onHead` sees the request's head as it leaves. */
export function socketOf(connection: Connection, onHead: (head: Buffer) => void): Duplex {
  let started = false;
  const start = (firstChunk: Buffer): void => {
    started = true;
    onHead(firstChunk.subarray(0, firstChunk.indexOf('\r\n\r\n')));
    connection.receive(
      skippingContinue((chunk) => void (socket.destroyed || socket.push(chunk))),
      // An error waits until undici has read what came before it.
      (error) => (error ? setImmediate(() => socket.destroy(error)) : socket.push(null)),
    );
  };
  const socket: Duplex = new Duplex({
    read: (): void => {},
    write: (chunk: Buffer, _encoding, done): void => {
      if (!started) start(chunk);
      // A server may answer and hang up before it has read everything. Its answer, or the lack of one, decides.
      const next = (): void => done();
      sendInPieces(connection, chunk).then(next, next);
    },
  });
  return socket;
}
