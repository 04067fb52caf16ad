/** RFC 2046 §5.1.1 */
import { UsageError } from '#core';
import fc from 'fast-check';
import { BODY, typed, type GeneratedBody } from './body.ts';
import { arbitraryOf, checkOptions, ifGiven, WORD, type Given } from './given.ts';
import * as g from './grammar.ts';
import { either, mostly, rarely, sequence, type Rule } from './grammar.ts';
import { hostsOf, type HostOptions, type Hosts } from './hosts.ts';
import { sessionDescription } from './sdp.ts';

export interface MultipartOptions extends HostOptions {
  /** In their order. A string is plain text. */
  readonly parts?: readonly Given<GeneratedBody | string>[] | undefined;
  readonly subtype?: Given<string> | undefined;
}

type Bodies = fc.Arbitrary<readonly GeneratedBody[]>;

const BOUNDARY_MARKS = "'()+_,-./:=?";
const boundary = either(
  g.repeat(g.oneOf(g.ALPHANUMERIC), 1, 12),
  sequence(g.repeat(g.oneOf(`a1 ${BOUNDARY_MARKS}`), 0, 69), g.oneOf(`a${BOUNDARY_MARKS}`)),
);
const lines = g.separated(mostly(g.text, '', '--', sequence('--', g.token)), '\r\n');
const aside = g.repeat(g.oneOf(`${g.ALPHANUMERIC} -`), 0, 20);
const partHeader = rarely(
  either(
    sequence('Content-Disposition: ', either('session', 'render'), either('', ';handling=optional'), '\r\n'),
    'Content-Transfer-Encoding: binary\r\n',
    sequence('content-description: a', aside, '\r\n'),
  ),
);

export const plainBody: fc.Arbitrary<GeneratedBody> = fc
  .tuple(either('text/plain;charset=UTF-8', 'TEXT/Plain; charset="utf-8"', 'application/octet-stream'), lines)
  .map(([type, body]) => ({ type, body }));

function enclose(
  parts: Bodies,
  subtype: Rule = mostly('mixed', 'alternative', 'x-other'),
): fc.Arbitrary<GeneratedBody> {
  const frame = fc.record({
    mark: boundary,
    quoted: fc.boolean(),
    padding: rarely(g.space),
    preamble: rarely(aside, '\r\n'),
    epilogue: mostly('\r\n', '', sequence('\r\n', aside)),
    headers: fc.array(partHeader, { maxLength: 3 }),
  });
  return fc
    .tuple(parts, subtype, frame)
    .filter(([list, , { mark, preamble, epilogue }]) =>
      [preamble, epilogue, ...list.map(({ body }) => body)].every((text) => !text.includes(`--${mark}`)),
    )
    .map(([list, name, { mark, quoted, padding, preamble, epilogue, headers }]) => {
      const written = list.map(
        ({ type, body }, index) =>
          `--${mark}${padding}\r\nContent-Type: ${type}\r\n${headers[index] ?? ''}\r\n${body}\r\n`,
      );
      return {
        type: `multipart/${name};boundary=${quoted || /\W/.test(mark) ? `"${mark}"` : mark}`,
        body: `${preamble}${written.join('')}--${mark}--${padding}${epilogue}`,
      };
    });
}

/** Text, nested parts, and at most one session description. */
export function multipartBody(hosts: Hosts, subtype?: Rule): fc.Arbitrary<GeneratedBody> {
  const nested = enclose(fc.array(plainBody, { minLength: 1, maxLength: 2 }));
  const other = fc.oneof({ withCrossShrink: true }, { arbitrary: plainBody, weight: 3 }, nested);
  const some = fc.array(other, { maxLength: 2 });
  const main = fc.oneof({ withCrossShrink: true }, plainBody, { arbitrary: sessionDescription(hosts), weight: 3 });
  return enclose(
    fc.tuple(some, main, some).map((parts) => parts.flat()),
    subtype,
  );
}

/** A multipart body. */
export function multipart(options: MultipartOptions = {}): fc.Arbitrary<GeneratedBody> {
  checkOptions('multipart', options, { parts: true, subtype: true, host: true });
  const { parts } = options;
  const hosts = hostsOf(options.host, 'The host of multipart');
  const subtype = ifGiven(options.subtype, WORD, 'The subtype of multipart');
  if (parts === undefined) return multipartBody(hosts, subtype);
  if (!Array.isArray(parts) || parts.length === 0)
    throw new UsageError('The parts of multipart must be an array of one part or more.');
  const given = parts.map((part) => arbitraryOf<GeneratedBody | string>(part, BODY, 'A part of multipart').map(typed));
  return enclose(fc.tuple(...given), subtype);
}
