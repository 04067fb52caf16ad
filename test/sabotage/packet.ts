import { responseFields, rows, SipMessage, statusLine, canonicalName } from '#sip';

const FORGED_TAG = 'forged';

function named(name) {
  return (field) => canonicalName(field.name) === canonicalName(name);
}

function withLength(fields, body) {
  return [...fields.filter((field) => !named('Content-Length')(field)), ...rows('Content-Length', [`${body.length}`])];
}

function bytesOf(text) {
  return typeof text === 'string' ? Buffer.from(text) : (text.bytes ?? text);
}

/** A SIP message on its way between a party and the device, and what can be done to it. */
export class Packet {
  #path;
  #dropped = false;
  #delay = 0;
  #repeats = [];

  /** `path` has `onward(bytes)`, `back(bytes)`, `toParty(name, message)`, `later(ms, work)`, `strike()` and `source`. */
  constructor(party, bytes, path) {
    this.party = party;
    this.message = SipMessage.parse(bytes);
    this.#path = path;
  }

  drop() {
    this.#dropped = true;
    return this.#struck();
  }

  delay(milliseconds) {
    this.#delay = milliseconds;
    return this.#struck();
  }

  repeat(milliseconds) {
    this.#repeats.push(milliseconds);
    return this.#struck();
  }

  /** In the place of its first row. */
  setHeader(name, ...values) {
    const { fields } = this.message;
    const first = fields.findIndex(named(name));
    const others = fields.filter((field) => !named(name)(field));
    return this.#rebuild({ fields: others.toSpliced(first < 0 ? others.length : first, 0, ...rows(name, values)) });
  }

  addHeader(name, value) {
    return this.#rebuild({ fields: [...this.message.fields, { name, value }] });
  }

  removeHeader(name) {
    return this.setHeader(name);
  }

  setStatus(status) {
    return this.#rebuild({ startLine: statusLine(status) });
  }

  setUri(uri) {
    return this.#rebuild({ startLine: `${this.message.method} ${uri} SIP/2.0` });
  }

  setBody(text) {
    const body = bytesOf(text);
    return this.#rebuild({ fields: withLength(this.message.fields, body), body });
  }

  /** Each byte is one character to `pattern`. */
  replace(pattern, text) {
    const lengthOfBody = (whole) => whole.length - whole.indexOf('\r\n\r\n');
    const before = this.message.bytes.toString('latin1');
    const after = before.replace(pattern, text);
    if (after === before) return this;
    const mended = after.replace(
      /^((?:Content-Length|l)\s*:\s*)(\d+)/im,
      (_, name, length) => `${name}${Number(length) + lengthOfBody(after) - lengthOfBody(before)}`,
    );
    this.message = SipMessage.parse(Buffer.from(mended, 'latin1'));
    return this.#struck();
  }

  /** Drops this request, and answers it in its receiver's place. */
  answer(status, { headers = {}, body = '' } = {}) {
    const own = Object.entries(headers).flatMap(([name, values]) => rows(name, [values].flat().map(String)));
    const copied = responseFields(this.message, this.#path.source, status > 100 ? FORGED_TAG : undefined);
    const fields = [...copied.filter(({ name }) => !(name in headers)), ...own];
    this.forgeBack(SipMessage.create(statusLine(status), withLength(fields, bytesOf(body)), bytesOf(body)));
    return this.drop();
  }

  copyTo(party) {
    this.#path.toParty(party, this.message);
    return this.#struck();
  }

  /** Sends another message the same way, just after this one. */
  forge(text, delay = 0) {
    this.#path.later(delay, () => this.#path.onward(bytesOf(text)));
    return this.#struck();
  }

  forgeBack(text, delay = 0) {
    this.#path.later(delay, () => this.#path.back(bytesOf(text)));
    return this.#struck();
  }

  /** Lets go of what the handlers have left of it. */
  pass() {
    if (this.#dropped) return;
    const send = () => this.#path.onward(this.message.bytes);
    if (this.#delay > 0) this.#path.later(this.#delay, send);
    else send();
    for (const milliseconds of this.#repeats) this.#path.later(this.#delay + milliseconds, send);
  }

  #rebuild({ startLine = this.message.startLine, fields = this.message.fields, body = this.message.body }) {
    const before = SipMessage.create(this.message.startLine, this.message.fields, this.message.body);
    const after = SipMessage.create(startLine, fields, body);
    if (after.bytes.equals(before.bytes)) return this;
    this.message = after;
    return this.#struck();
  }

  #struck() {
    this.#path.strike();
    return this;
  }
}
