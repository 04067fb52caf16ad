import type { Attribute, Codec, Codecs } from './description.ts';
import { Findings, shown } from './findings.ts';
import { remembered } from './remembered.ts';

const MAX_PAYLOAD_TYPE = 127;
export const FIRST_DYNAMIC_TYPE = 96;

type Encoding = Pick<Codec, 'name' | 'clockRate' | 'channels'>;

// RFC 3551 §6
const STATIC_TABLE: readonly (readonly [payloadType: number, name: string, clockRate: number, channels?: number])[] = [
  [0, 'PCMU', 8000],
  [3, 'GSM', 8000],
  [4, 'G723', 8000],
  [5, 'DVI4', 8000],
  [6, 'DVI4', 16_000],
  [7, 'LPC', 8000],
  [8, 'PCMA', 8000],
  [9, 'G722', 8000],
  [10, 'L16', 44_100, 2],
  [11, 'L16', 44_100],
  [12, 'QCELP', 8000],
  [13, 'CN', 8000],
  [14, 'MPA', 90_000],
  [15, 'G728', 8000],
  [16, 'DVI4', 11_025],
  [17, 'DVI4', 22_050],
  [18, 'G729', 8000],
  [25, 'CelB', 90_000],
  [26, 'JPEG', 90_000],
  [28, 'nv', 90_000],
  [31, 'H261', 90_000],
  [32, 'MPV', 90_000],
  [33, 'MP2T', 90_000],
  [34, 'H263', 90_000],
];

export const STATIC_ENCODINGS: ReadonlyMap<number, Encoding> = new Map(
  STATIC_TABLE.map(([payloadType, name, clockRate, channels = 1]) => [payloadType, { name, clockRate, channels }]),
);

/** The codecs of an RTP stream, from its formats and its rtpmap and fmtp attributes. */
export function readCodecs(formats: readonly string[], attributes: readonly Attribute[], findings: Findings): Codecs {
  const { codecs, problems } = sharedCodecs(
    formats.join(' '),
    valuesOf('rtpmap', attributes),
    valuesOf('fmtp', attributes),
  );
  for (const { severity, message, rule } of problems) findings[severity](message, rule);
  return codecs;
}

/** The same formats give the same list, by which all that follows from them is remembered. */
const sharedCodecs = remembered((formats: string, rtpmaps: string, fmtps: string) => {
  const [mappings, parameters] = [byFormat(rtpmaps), byFormat(fmtps)];
  const findings = new Findings();
  const codecs: Codec[] = [];
  for (const format of new Set(formats.split(' ').filter(Boolean))) {
    const payloadType = /^\d{1,3}$/.test(format) ? Number(format) : Infinity;
    if (payloadType > MAX_PAYLOAD_TYPE) {
      findings.error(`The SDP format ${shown(format)} is not an RTP payload type, 0 to 127`, 'RFC 8866 §5.14');
      continue;
    }
    const encoding = encodingOf(payloadType, mappings.get(format), findings);
    if (encoding) codecs.push({ payloadType, ...encoding, parameters: parameters.get(format) ?? '' });
  }
  return { codecs, problems: findings.problems };
});

/** One to a line. */
function valuesOf(wanted: string, attributes: readonly Attribute[]): string {
  let lines = '';
  for (const { name, value = '' } of attributes) if (name === wanted) lines += `${value}\n`;
  return lines;
}

function byFormat(lines: string): Map<string, string> {
  const values = new Map<string, string>();
  for (const line of lines.split('\n')) {
    const text = line.trim();
    const format = text.split(/\s/, 1)[0] ?? '';
    if (!values.has(format)) values.set(format, text.slice(format.length).trim());
  }
  return values;
}

/** A format whose meaning is unknown is only a warning: the stream's other formats still work. */
function encodingOf(payloadType: number, mapping: string | undefined, findings: Findings): Encoding | undefined {
  const [, name, clockRate, channels = '1'] =
    /^([\w!#$%&'*+.^`{|}~-]+)\/(\d{1,9})(?:\/(\d{1,3}))?$/.exec(mapping ?? '') ?? [];
  if (name) return { name, clockRate: Number(clockRate), channels: Number(channels) };
  if (mapping !== undefined) {
    const line = shown(`a=rtpmap:${payloadType} ${mapping}`);
    findings.warning(`The SDP line ${line} should hold a name and a clock rate, such as PCMU/8000`, 'RFC 8866 §6.6');
  } else if (payloadType >= FIRST_DYNAMIC_TYPE) {
    findings.warning(`The dynamic payload type ${payloadType} has no a=rtpmap line in the SDP`, 'RFC 8866 §6.6');
  }
  return STATIC_ENCODINGS.get(payloadType);
}
