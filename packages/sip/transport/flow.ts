import type { Address, Transport } from '#core';
import type { SipMessage } from '../message/index.ts';

/** Where a message is to go next. */
export interface Hop {
  readonly transport: Transport;
  readonly address: Address;
  /** The name that a certificate there must carry. */
  readonly name?: string;
}

/** A way to one peer: a connection, or a pair of UDP addresses (RFC 5626 §2.1). */
export interface Flow {
  readonly transport: Transport;
  readonly local: Address;
  readonly remote: Address;
  readonly open: boolean;
  send(bytes: Uint8Array): Promise<void>;
}

/** Sees every message of one party, repeats included. */
export interface Tap {
  record(direction: 'sent' | 'received', message: SipMessage, flow: Flow, retransmission: boolean): void;
  /** Is told of each of its transactions as that begins. */
  onTransaction?(transaction: object): void;
  /** True if a bad network has taken the message over: it then calls `deliver` now, later or never. */
  impede?(direction: 'send' | 'receive', message: SipMessage, flow: Flow, deliver: () => void): boolean;
}

export function defaultPort(transport: Transport): number {
  return { udp: 5060, tcp: 5060, tls: 5061, ws: 80, wss: 443 }[transport];
}

/** How a URI names a transport. Secure WebSocket is `ws` there too (RFC 7118 §5.2). */
export function transportParams(transport: Transport): Record<string, string> {
  return transport === 'udp' ? {} : { transport: transport === 'wss' ? 'ws' : transport };
}

function send(tap: Tap, message: SipMessage, flow: Flow, retransmission: boolean): Promise<void> {
  tap.record('sent', message, flow, retransmission);
  return flow.send(message.bytes);
}

export function transmit(tap: Tap, message: SipMessage, flow: Flow, retransmission = false): Promise<void> {
  const impeded = tap.impede?.(
    'send',
    message,
    flow,
    () => void send(tap, message, flow, retransmission).catch(() => {}),
  );
  return impeded ? Promise.resolve() : send(tap, message, flow, retransmission);
}

/** For repeats and automatic answers: if one is lost, the peer's own timers deal with it. */
export function transmitQuietly(tap: Tap, message: SipMessage, flow: Flow, retransmission = false): void {
  transmit(tap, message, flow, retransmission).catch(() => {});
}
