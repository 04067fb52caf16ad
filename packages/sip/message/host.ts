import { isIPv6 } from 'node:net';
import { cut, isDigits, percentEscape } from './syntax.ts';

export interface HostPort {
  /** Without brackets. */
  readonly host: string;
  readonly port: number | undefined;
}

export const MAX_PORT = 65_535;

const HOST_NAME = /^[\w.-]+$/;
const NOT_HOST = /[^\w.:-]+/g;

/** The host, with any brackets, and the port, both as written. */
export function splitHostPort(text: string): [string, string | undefined] {
  if (!text.startsWith('[')) return cut(text, ':');
  const end = text.indexOf(']:');
  return end < 0 ? [text, undefined] : [text.slice(0, end + 1), text.slice(end + 2)];
}

/** RFC 5118 §4.10: the grammar of RFC 3261 yields a third colon before an IPv4 tail, which must be tolerated. */
export function withoutThirdColon(address: string): string {
  return address.replace(/:::(?=\d{1,3}\.)/, '::');
}

/** An IPv6 address as SIP writes it: no zone. */
export function isIpv6Address(text: string): boolean {
  return text.length <= 45 && !text.includes('%') && isIPv6(text);
}

export function parseHostPort(text: string): HostPort | undefined {
  const [written, portText] = splitHostPort(text);
  if (portText !== undefined && !(isDigits(portText) && Number(portText) <= MAX_PORT)) return undefined;
  const port = portText === undefined ? undefined : Number(portText);
  if (HOST_NAME.test(written)) return { host: written, port };
  if (!written.startsWith('[') || !written.endsWith(']')) return undefined;
  const host = withoutThirdColon(written.slice(1, -1));
  return isIpv6Address(host) ? { host, port } : undefined;
}

export function formatHostPort(host: string, port: number | undefined): string {
  const bare = host.startsWith('[') && host.endsWith(']') ? host.slice(1, -1) : host;
  // A zone means something only on this machine, and SIP has no syntax for one.
  const name = bare.includes(':') ? `[${percentEscape(cut(bare, '%')[0], NOT_HOST)}]` : percentEscape(bare, NOT_HOST);
  return port === undefined ? name : `${name}:${port}`;
}

/** One spelling for all that name the same host, IPv6 addresses among them. */
export function canonicalHost(host: string): string {
  return host.includes(':') ? new URL(`http://[${host}]`).hostname : host.toLowerCase();
}
