import { SipMessage } from '#sip';

/** A start line is looked for within this many bytes. */
export const MAX_START_LINE = 8192;

const STATUS_LINE = /^SIP\/\d+\.\d+[ \t]+\d/i;
const REQUEST_LINE = /^[\w.!%*+`'~-]+[ \t]+(?:<?sips?:|<?[a-z][a-z\d+.-]*:.*[ \t]SIP\/\d+\.\d+[ \t\r]*$)/i;
// Not `<`, with which syslog starts: a logged message is not SIP on the wire.
const TEXT_LINE = /^[ -;=-~][\t -~]*\r?$/;

export function isStartLine(line: string): boolean {
  return STATUS_LINE.test(line) || REQUEST_LINE.test(line);
}

/** The bytes as a message, if they were meant as one. A spoilt start line must not hide a message from judgement. */
export function recognize(bytes: Buffer): SipMessage | undefined {
  const [line = ''] = bytes
    .toString('latin1', 0, MAX_START_LINE)
    .replace(/^[\r\n]+/, '')
    .split('\n', 1);
  if (isStartLine(line)) return SipMessage.parse(bytes);
  if (!TEXT_LINE.test(line)) return undefined;
  const message = SipMessage.parse(bytes);
  return message.via && message.cseq ? message : undefined;
}
