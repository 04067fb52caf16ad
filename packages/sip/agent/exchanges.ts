import type { Miss, Retransmitter } from '#core';
import type { SipMessage } from '../message/index.ts';
import type { ClientTransaction } from '../transaction/client.ts';
import type { ServerTransaction } from '../transaction/server.ts';
import type { Flow } from '../transport/flow.ts';
import type { SipAgent } from './agent.ts';
import type { Dialog, Leg } from './dialog.ts';
import type { RequestOptions } from './send-request.ts';

export type ResponseHandler = (agent: SipAgent, sent: Sent, response: SipMessage, dialog: Dialog | undefined) => void;

/** A request of ours, and what has become of it. */
export interface Sent {
  readonly message: SipMessage;
  readonly flow: Flow;
  readonly leg: Leg;
  readonly dialog: Dialog | undefined;
  /** Whose name it went in, and by which way. */
  readonly options: Pick<RequestOptions, 'credentials' | 'qop' | 'destination' | 'transport'>;
  /** How many of the places that DNS gave were left untried. */
  readonly hopsLeft: number;
  transaction?: ClientTransaction;
  /** A procedure's. Without one, responses are queued for the test. */
  handler?: ResponseHandler | undefined;
  provisional?: SipMessage;
  /** The first final response. */
  final?: SipMessage;
  failure?: Miss;
  /** The realms that the final response challenged us for, as far as we support their algorithms. */
  challenges?: readonly { readonly realm: string; readonly stale: boolean }[];
  /** Whether this failure response is dealt with by another attempt, which takes this record over. */
  readonly retries?: ((sent: Sent, response: SipMessage) => boolean) | undefined;
  /** The first attempt, if there have been others. */
  original?: SipMessage;
  /** A wait or a procedure has taken the final response. */
  concluded?: boolean;
  /** The test has repeated the request, and so is shown the repeated response. */
  expectsRepeat?: boolean;
  /** Resolves when a procedure's ACK for the 2xx has left. */
  acknowledged?: Promise<unknown>;
}

/** A message that has arrived, with where it belongs. */
export interface Received {
  readonly message: SipMessage;
  readonly flow: Flow;
  readonly leg: Leg | undefined;
  dialog: Dialog | undefined;
  /** Of a request other than ACK. */
  readonly transaction?: ServerTransaction;
  /** Of a response: the request that it answers. */
  readonly sent?: Sent;
  /** The repeats of ours that this message ends. */
  readonly ends?: Retransmitter | undefined;
  /** A step has taken it from the queue. */
  taken?: boolean;
  /** It was answered with no step asking. */
  automatic?: boolean;
  /** A step has since asked for the same answer. */
  confirmedByHand?: boolean;
  /** Its CSeq was lower than one before it in the dialog. */
  outOfOrder?: boolean;
  sdpApplied?: boolean;
  /** Of a request: the SDP and the RSeq that our responses to it have carried. */
  sdpSent?: string | undefined;
  rseq?: number;
  /** That SDP went in a reliable provisional response, so the 2xx needs none. */
  describedReliably?: boolean;
  /** Of an INVITE: the ACK for our final response. */
  ack?: Received;
  /** Of an ACK: its INVITE. */
  invite?: Received;
  /** Of a PRACK: whether it matched a response. */
  acknowledges?: boolean;
}

export function isSuccess({ status }: SipMessage): boolean {
  return status >= 200 && status < 300;
}

export function isUnanswered({ transaction }: Received): boolean {
  return transaction !== undefined && transaction.final === undefined;
}

export function isPending(sent: Sent | undefined): boolean {
  return sent?.transaction?.pending ?? false;
}

/** A request that names a dialog which we do not have. */
export function isStray({ message, dialog, transaction }: Received): boolean {
  return transaction !== undefined && dialog === undefined && Boolean(message.to?.tag);
}

export function isNewCall({ message }: Received): boolean {
  return message.isRequest && message.method === 'INVITE' && !message.to?.tag;
}
