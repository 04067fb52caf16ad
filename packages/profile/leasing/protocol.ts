import type { Socket } from 'node:net';

/** One connection is one seat. Each line on it is one message in JSON. */
export interface LeaseAddress {
  readonly port: number;
  /** Keeps out other programs on the machine. */
  readonly token: string;
}

export const LEASE_HOST = '127.0.0.1';

/** The id of the answer to `join`. */
export const SEATED = 0;
/** The id of the message that tells every test, unasked, that the run is over. */
export const TURNED_AWAY = -1;

export type ClientMessage =
  | { readonly kind: 'join'; readonly token: string }
  | { readonly kind: 'lease'; readonly id: number; readonly count: number }
  | { readonly kind: 'leaseExact'; readonly id: number; readonly index: number }
  | { kind: 'lock'; id: number; keys: readonly string[] }
  | { readonly kind: 'leaseMany'; readonly id: number; readonly wished: readonly number[]; readonly others: number }
  | { readonly kind: 'unlock'; readonly keys: readonly string[] }
  | { readonly kind: 'release'; readonly indexes: readonly number[] };

export type ServerMessage =
  | { readonly id: number; readonly indexes: number[] }
  | { readonly id: number; readonly error: string; readonly isPrecondition: boolean };

// Holds the indexes of the largest profile.
const MAX_LINE_LENGTH = 1024 * 1024;

export function send(socket: Socket, message: ClientMessage | ServerMessage): void {
  if (socket.writable) socket.write(`${JSON.stringify(message)}\n`);
}

/** Ends the connection on a line that is too long or not JSON, or for which `onMessage` throws. */
export function receive<Message>(socket: Socket, onMessage: (message: Message) => void): void {
  let partial = '';
  socket.setEncoding('utf8');
  socket.on('data', (chunk: string) => {
    const lines = chunk.split('\n');
    lines[0] = partial + lines[0];
    partial = lines.pop() ?? '';
    try {
      if (partial.length > MAX_LINE_LENGTH) throw new Error(`a message is longer than ${MAX_LINE_LENGTH} characters`);
      for (const line of lines) onMessage(JSON.parse(line) as Message);
    } catch (error) {
      socket.destroy(error as Error);
    }
  });
}
