import {
  type Attribute,
  type Direction,
  directionOf,
  isDirection,
  isRtp,
  isZeroAddress,
  type MediaDescription,
  sends,
  type SessionDescription,
} from './description.ts';
import { checkBandwidth, parseAttribute, parseConnection, parseMediaLine, parseOrigin, parseTiming } from './fields.ts';
import { Findings, shown } from './findings.ts';
import { readCodecs } from './payloads.ts';

export const MAX_SDP_LENGTH = 65_536;
export const MAX_STREAMS = 64;

// RFC 8866 §5: the types of line in each part, in their order.
const SESSION_ORDER = 'vosiuepcbtrzka';
const MEDIA_ORDER = 'micbka';
const REQUIRED_LINES = [
  ['v', 'RFC 8866 §5.1'],
  ['o', 'RFC 8866 §5.2'],
  ['s', 'RFC 8866 §5.3'],
  ['t', 'RFC 8866 §5.9'],
] as const;

/** What a stream inherits from the session, unless it has its own. */
interface Scope {
  readonly hasConnection: boolean;
  readonly address: string | undefined;
  readonly direction: Direction | undefined;
  readonly attributes: readonly Attribute[];
}

/** Never throws. An error is something unusable or plainly illegal; a slip whose meaning is clear is a warning. */
export function parseSdp(text: string): SessionDescription {
  const findings = new Findings();
  const [session, ...streams] = splitSections(text, findings);
  const { problems } = findings;
  if (!session)
    return { origin: undefined, connection: undefined, timing: undefined, attributes: [], media: [], problems };

  checkSession(session, findings);
  const originLine = session.find((line) => line[0] === 'o');
  const origin = originLine === undefined ? undefined : parseOrigin(originLine, findings);
  const [timing] = session.filter((line) => line[0] === 't').map((line) => parseTiming(line, findings));
  const scope = readScope(session, findings);
  const media = streams.map((lines) => readStream(lines, scope, findings));
  return { origin, connection: scope.address, timing, attributes: scope.attributes, media, problems };
}

/** The session's lines, then each stream's. Nothing if the text is empty or over a limit. */
function splitSections(text: string, findings: Findings): string[][] {
  if (text.length > MAX_SDP_LENGTH) return refuse(`is longer than the limit of ${MAX_SDP_LENGTH} characters`, findings);
  // RFC 8866 §5: a bare LF also ends a line.
  const lines = text.replace(/^\ufeff/, '').split(/\r?\n/);
  while (lines.at(-1)?.trim() === '') lines.pop();
  if (lines.length === 0) return refuse('is empty', findings);

  const session: string[] = [];
  const sections = [session];
  for (const line of lines) {
    if (!isReadable(line, findings)) continue;
    if (line[0] === 'm') sections.push([]);
    // A misplaced session line, such as t= after m=, still belongs to the session.
    (MEDIA_ORDER.includes(line.charAt(0)) ? (sections.at(-1) ?? session) : session).push(line);
    if (sections.length > 1 && !MEDIA_ORDER.includes(line.charAt(0))) {
      findings.warning(`The SDP line ${shown(line)} belongs before the first m= line`, 'RFC 8866 §5');
    }
  }
  return sections.length > MAX_STREAMS + 1
    ? refuse(`has more than the limit of ${MAX_STREAMS} streams`, findings)
    : sections;
}

function refuse(reason: string, findings: Findings): [] {
  findings.problems.length = 0;
  findings.error(`The SDP ${reason}`, 'RFC 8866 §5');
  return [];
}

function isReadable(line: string, findings: Findings): boolean {
  if (line.trim() === '') {
    findings.warning('The SDP has an empty line', 'RFC 8866 §5');
  } else if (line.includes('\r') || line.includes('\0')) {
    findings.error(`The SDP line ${shown(line)} holds a NUL or a lone CR`, 'RFC 8866 §5');
  } else if (line[1] !== '=') {
    findings.error(`The SDP line ${shown(line)} is not of the form <type>=<value>`, 'RFC 8866 §5');
  } else if (line[0] !== 'm' && !SESSION_ORDER.includes(line.charAt(0))) {
    findings.error(`The SDP line ${shown(line)} is of an unknown type`, 'RFC 8866 §5');
  } else {
    return true;
  }
  return false;
}

function checkSession(lines: readonly string[], findings: Findings): void {
  for (const [type, rule] of REQUIRED_LINES) {
    const count = lines.filter((line) => line[0] === type).length;
    if (count === 0) findings.error(`The SDP has no ${type}= line`, rule);
    if (count > 1 && type !== 't') findings.error(`The SDP has more than one ${type}= line`, rule);
  }
  const version = lines.find((line) => line[0] === 'v');
  if (version && version.trim() !== 'v=0')
    findings.error(`The SDP line ${shown(version)} must be "v=0"`, 'RFC 8866 §5.1');
  // Illegal, but found even in the examples of RFC 5118.
  if (lines.includes('s=')) findings.warning('The s= line of the SDP is empty; "s=-" is usual', 'RFC 8866 §5.3');
  checkOrder(lines, SESSION_ORDER, findings);
}

function checkOrder(lines: readonly string[], order: string, findings: Findings): void {
  let previous = order.charAt(0);
  for (const line of lines) {
    // Time descriptions repeat, so their three types rank alike.
    const type = line[0] === 'r' || line[0] === 'z' ? 't' : line.charAt(0);
    if (order.indexOf(type) < order.indexOf(previous)) {
      return findings.warning(`The SDP line ${shown(line)} belongs before the ${previous}= line`, 'RFC 8866 §5');
    }
    previous = type;
  }
}

function readScope(lines: readonly string[], findings: Findings): Scope {
  const addresses: (string | undefined)[] = [];
  const attributes: Attribute[] = [];
  for (const line of lines) {
    if (line[0] === 'a') attributes.push(parseAttribute(line, findings));
    else if (line[0] === 'c') addresses.push(parseConnection(line, findings));
    else if (line[0] === 'b') checkBandwidth(line, findings);
  }
  const directions = attributes.map(({ name }) => name).filter(isDirection);
  if (directions.length > 1) {
    const names = [...new Set(directions)].join(', ');
    findings.warning(
      `The SDP gives more than one direction in one place (${names}); the last is used`,
      'RFC 8866 §6.7',
    );
  }
  return { hasConnection: addresses.length > 0, address: addresses[0], direction: directions.at(-1), attributes };
}

function readStream(lines: readonly string[], session: Scope, findings: Findings): MediaDescription {
  const [mediaLine = ''] = lines;
  const { type, port, protocol, formats } = parseMediaLine(mediaLine, findings);
  checkOrder(lines, MEDIA_ORDER, findings);
  const own = readScope(lines, findings);
  const { hasConnection, address } = own.hasConnection ? own : session;
  if (!hasConnection && port !== 0) {
    findings.error(`The SDP has no c= line for ${shown(mediaLine)}, nor one for the session`, 'RFC 8866 §5.7');
  }
  const declaredDirection = own.direction ?? session.direction ?? 'sendrecv';
  const direction = isZeroAddress(address) ? directionOf(sends(declaredDirection), false) : declaredDirection;
  // RFC 3264 §6: the formats of a refused stream are ignored, and so are their flaws.
  const codecs = isRtp(protocol) ? readCodecs(formats, own.attributes, port === 0 ? new Findings() : findings) : [];
  return { type, port, protocol, formats, address, direction, declaredDirection, codecs, attributes: own.attributes };
}
