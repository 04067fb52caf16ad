import { formatAddress, printable, UsageError, type Address, type Transport } from '#core';
import { isLoopback, type TlsOptions } from '#net';
import * as sip from '#sip';
import { isIP } from 'node:net';

/** Where the embedded devices listen, and how they say so. */

export type Ports = Partial<Record<Transport, number>>;

/** A name will not do: nothing says what it resolves to. */
export function isLoopbackAddress(host: string): boolean {
  return isIP(host) !== 0 && isLoopback(host);
}

/** A party on loopback sends RTP to no other address, so this confines a device's media too. */
export function requireLoopback(host: string): void {
  if (isLoopbackAddress(host)) return;
  throw new UsageError(
    `The embedded devices bind only a loopback address, such as 127.0.0.1 or ::1, not "${printable(host)}".`,
  );
}

/** Adds WebSocket to sockets that are open, and with a certificate TLS and secure WebSocket, each on a free port. */
export async function listenOnAll(sockets: sip.SipStack['sockets'], tls: TlsOptions | undefined): Promise<Ports> {
  const ports: Ports = { udp: sockets.local.port, tcp: sockets.local.port };
  for (const transport of tls ? (['ws', 'tls', 'wss'] as const) : (['ws'] as const))
    ports[transport] = (await sockets.listen(transport, 0, tls)).port;
  return ports;
}

export function describeListeners(device: string, host: string, ports: Ports): string[] {
  return Object.entries(ports).map(([transport, port]) => `${device} on ${transport} ${formatAddress({ host, port })}`);
}

export function contactAt(user: string, address: Address, transport: Transport): string {
  return sip.formatUri({ scheme: 'sip', user, ...address, params: sip.transportParams(transport) });
}
