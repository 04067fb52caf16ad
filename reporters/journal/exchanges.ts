import type { Address, Entry, MessageEntry } from '#core';

/** One message on the wire. */
export interface Exchange {
  /** The sender's entry, if the sender is ours; else the receiver's. */
  readonly message: MessageEntry;
  /** The receiver's entry, if both ends are ours. */
  receipt?: MessageEntry;
}

/** Copies of one message that may be on their way at once; keeps the search short when a test floods. */
const MAX_IN_FLIGHT = 256;

/** A message between two of our own parties is in the journal twice, as sent and as received; here it is once. */
export function exchangesOf(entries: readonly Entry[]): Exchange[] {
  const exchanges: Exchange[] = [];
  const inFlight = new Map<string, Exchange[]>();
  for (const message of entries) {
    if (message.kind !== 'message') continue;
    const key = `${message.transport} ${asBuffer(message.bytes).toString('latin1')}`;
    const candidates = inFlight.get(key) ?? [];
    const index = message.direction === 'received' ? candidates.findIndex((sent) => arrivedAs(sent, message)) : -1;
    const [sent] = index < 0 ? [] : candidates.splice(index, 1);
    if (sent) {
      sent.receipt = message;
      continue;
    }
    const exchange = { message };
    exchanges.push(exchange);
    if (message.direction === 'received') continue;
    if (candidates.push(exchange) > MAX_IN_FLIGHT) candidates.shift();
    inFlight.set(key, candidates);
  }
  return exchanges;
}

/** Equal bytes are not enough: a device may relay a message unchanged. */
function arrivedAs({ message: sent }: Exchange, received: MessageEntry): boolean {
  if (sent.party === received.party) return false;
  return isBoundTo(received.local, sent.remote) || isBoundTo(sent.local, received.remote);
}

/** Whether `local`, which may be a wildcard, is what a peer sees as `seen`. */
export function isBoundTo(local: Address, seen: Address): boolean {
  if (local.port !== seen.port) return false;
  return local.host === '0.0.0.0' || local.host === '::' || plainHost(local.host) === plainHost(seen.host);
}

/** Without an IPv6 zone, and IPv4 as such even if a dual-stack socket reported it. */
export function plainHost(host: string): string {
  return host.toLowerCase().replace(/^::ffff:(?=\d+\.)|%.*$/g, '');
}

export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}
