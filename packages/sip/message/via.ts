import { formatHostPort, isIpv6Address, parseHostPort } from './host.ts';
import { formatParam, paramEntries, splitParams, type Params, type ParamsInput } from './params.ts';
import { trimBlanks } from './syntax.ts';

/** One Via value (RFC 3261 §20.42). */
export interface Via {
  /** Upper-case. */
  readonly transport: string;
  /** Without brackets. */
  readonly host: string;
  readonly port: number | undefined;
  /** An IPv6 `received` has no brackets, however it was written. */
  readonly params: Params;
  readonly branch: string | undefined;
}

export interface ViaInput {
  readonly transport: string;
  readonly host: string;
  readonly port?: number | undefined;
  readonly params?: ParamsInput | undefined;
  /** Written unless `params` has a branch. */
  readonly branch?: string | undefined;
}

type Sender = Pick<Via, 'transport' | 'host' | 'port'>;

const SENT_PROTOCOL = /^([^ \t/]+)[ \t]*\/[ \t]*([^ \t/]+)[ \t]*\/[ \t]*([^ \t/]+)[ \t]+/;

/** Takes apart what comes before the parameters. */
export function splitSentBy(text: string): { protocol: string; transport: string; sentBy: string } | undefined {
  const match = SENT_PROTOCOL.exec(text);
  if (!match) return undefined;
  const rest = text.slice(match[0].length);
  // Blanks may surround the colon before the port.
  const colon = rest.indexOf(':', rest.indexOf(']') + 1);
  const sentBy = colon < 0 ? rest : `${trimBlanks(rest.slice(0, colon))}:${trimBlanks(rest.slice(colon + 1))}`;
  return { protocol: `${match[1]}/${match[2]}`, transport: match[3] ?? '', sentBy };
}

// From one request to the next, mostly just the branch changes.
let last: { readonly text: string; readonly sender: Sender | undefined } = { text: '', sender: undefined };

function parseSender(text: string): Sender | undefined {
  if (text === last.text) return last.sender;
  const pieces = splitSentBy(text);
  const address = pieces && parseHostPort(pieces.sentBy);
  const sender = address && { transport: pieces.transport.toUpperCase(), host: address.host, port: address.port };
  last = { text, sender };
  return sender;
}

export function parseVia(text: string): Via | undefined {
  const { value, params } = splitParams(text);
  const sender = parseSender(value);
  if (!sender) return undefined;
  return {
    transport: sender.transport,
    host: sender.host,
    port: sender.port,
    params: withBareReceived(params),
    branch: params.get('branch') || undefined,
  };
}

// RFC 5118 §4.5
function withBareReceived(params: Params): Params {
  const received = params.get('received');
  if (!received?.startsWith('[') || !received.endsWith(']')) return params;
  return new Map(params).set('received', received.slice(1, -1));
}

export function formatVia(via: ViaInput): string {
  let params = '';
  let branch = via.branch ? formatParam('branch', via.branch) : '';
  for (const [name, value] of paramEntries(via.params)) {
    if (name === 'branch') branch = '';
    params += name === 'received' && isIpv6Address(value) ? `;received=${value}` : formatParam(name, value);
  }
  return `SIP/2.0/${via.transport.toUpperCase()} ${formatHostPort(via.host, via.port)}${branch}${params}`;
}
