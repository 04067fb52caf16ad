import type { SessionDescription } from './description.ts';
import { MAX_PORT } from './fields.ts';
import { MAX_PROBLEMS } from './findings.ts';
import { parseSdp } from './parse.ts';
import { MAX_REMEMBERED_LENGTH, remembered } from './remembered.ts';

// From call to call, most devices change only the start of the o= line and the port of the first stream.
const UP_TO_PORT = /^v=0\r?\no=[!-~]+ \d+ \d+ ([^\n]*\n(?:[a-ln-z][^\n]*\n)*m=\w+ )([1-9]\d*)(?= )/;

/** None if a problem quotes, or may quote, a line that has a stand-in. */
const parseWithStandIns = remembered((beforePort: string, afterPort: string): SessionDescription | undefined => {
  const description = parseSdp(`v=0\r\no=- 0 0 ${beforePort}9${afterPort}`);
  const { problems } = description;
  const quotes = problems.length >= MAX_PROBLEMS || problems.some(({ message }) => /"[om]=/.test(message));
  return quotes ? undefined : description;
});

/** As `parseSdp`, but the origin may be left out, and the parts are shared with descriptions that are alike. */
export function parseShared(text: string): SessionDescription {
  const match = text.length <= MAX_REMEMBERED_LENGTH ? UP_TO_PORT.exec(text) : null;
  const port = Number(match?.[2]);
  const alike = match && port <= MAX_PORT && parseWithStandIns(match[1] ?? '', text.slice(match[0].length));
  if (!alike) return parseSdp(text);
  const { connection, timing, attributes, problems } = alike;
  const media = alike.media.map((stream, slot) => (slot === 0 ? { ...stream, port } : stream));
  return { origin: undefined, connection, timing, attributes, media, problems };
}
