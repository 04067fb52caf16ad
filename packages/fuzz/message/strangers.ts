/** Keeps a mutation from turning our own address into somebody else's, as cutting 10.0.0.25 short would. */

/** They hold hosts that nothing is ever sent to. */
const NOT_FOR_ROUTING = /^(?:(?:call-id|i|in-reply-to|replaces|join|(?:proxy-)?authorization)[ \t]*:|o=)/i;
const PLACE = /^(\[[^\]\s]*\]?|[\w.-]*)(?::\+?(\d+))?/;
const URI = /(?:\b(?:sips?|https?|wss?):(?:\/\/)?)([^\s<>]*)/gi;
const AFTER_AT = /@([^\s<>@]*)/g;
const HOST_PARAMETER = /;\s*(?:maddr|received)\s*=\s*([^\s;]*)/gi;
const PORT = /(?:;\s*rport\s*=\s*|^m=\S* +|^a=rtcp:)\+?(\d+)/gi;
const SDP_HOST = /^(?:c=|a=rtcp:\S* +)\S* +\S* +([\w.:-]*)/;
const LONGEST_LABEL = 63;
/** No port, the discard port, and the highest, which no system hands out unasked. */
const IDLE_PORTS: ReadonlySet<number> = new Set([0, 9, 65_535]);

function isNowhere(host: string): boolean {
  if (['', '0.0.0.0', '127.0.0.1', '::1'].includes(host) || /\.invalid\.?$/.test(host)) return true;
  return host.split('.').some((label) => label.length > LONGEST_LABEL);
}

/** As a parser would have it that keeps 16 bits. Sixteen digits decide those. */
function portOf(digits: string): number {
  return Number(BigInt(digits.slice(-16)) % 65_536n);
}

function sentByOf(line: string): string[] {
  const value = /^(?:via|v)[ \t]*:(.*)/is.exec(line)?.[1] ?? '';
  return value.split(',').flatMap((item) =>
    (item.split(';', 1)[0] ?? '')
      .split(/([/:])/)
      .map((piece) => piece.trim())
      .join('')
      .split(/\s+/)
      .slice(1),
  );
}

function groupsOf(line: string, pattern: RegExp): string[] {
  return Array.from(line.matchAll(pattern), (match) => match[1] ?? '');
}

function linesIn(message: string): Set<string> {
  return new Set(message.replace(/\r?\n[ \t]/g, ' ').split(/[\r\n]/));
}

/** Every host and port that a device might send to, if it reads the message by the grammar. */
function placesIn(lines: readonly string[]): Set<string> {
  const places = new Set<string>();
  const add = (host = '', port?: string): void => {
    const bare = host.toLowerCase().replace(/^\[|\]$/g, '');
    if (!isNowhere(bare)) places.add(bare);
    if (port !== undefined && !IDLE_PORTS.has(portOf(port))) places.add(`port ${portOf(port)}`);
  };
  for (const line of lines) {
    if (NOT_FOR_ROUTING.test(line)) continue;
    const withoutUser = groupsOf(line, URI).filter((uri) => !uri.includes('@'));
    for (const text of [
      ...withoutUser,
      ...groupsOf(line, AFTER_AT),
      ...groupsOf(line, HOST_PARAMETER),
      ...sentByOf(line),
    ])
      add(...(PLACE.exec(text)?.slice(1) ?? []));
    for (const port of groupsOf(line, PORT)) add('', port);
    add(SDP_HOST.exec(line)?.[1]);
  }
  return places;
}

/** The hosts and ports that `changed` names and `valid` does not. */
export function strangersIn(changed: string, valid: string): string[] {
  const usual = linesIn(valid);
  const named = [...placesIn([...linesIn(changed)].filter((line) => !usual.has(line)))];
  const known = named.length > 0 ? placesIn([...usual]) : undefined;
  return named.filter((place) => !known?.has(place));
}
