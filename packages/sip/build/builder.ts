import type { Expression } from '#core';
import type { OfferAnswer, SDP_TEMPLATES } from '#sdp';
import type { SipMessage } from '../message/index.ts';

/** A party of the test, as far as addressing it goes. */
export interface Addressee {
  readonly name: string;
  readonly uri: string;
  readonly contact: string;
}

/** A party, a party's name, a number or user in the device's domain, or a whole URI. */
export type Target = Addressee | string | Expression;

export type HeaderValue = string | number | Expression;

/**
 * `offer` lists all our codecs, `answer` answers the offer received, `negotiated` lists only what was agreed,
 * and `hold` puts the stream on hold. The other names are fixed templates.
 */
export type SdpKind = 'offer' | 'answer' | 'negotiated' | 'hold' | keyof typeof SDP_TEMPLATES;

export interface BodyOptions {
  /** Evaluate `{{ expression }}` in the text, or what stands between the two markers given. */
  readonly variables?: boolean | readonly [string, string];
  /** Keep an SDP body out of the call's offer/answer exchange. */
  readonly ignoreSdp?: boolean;
}

export interface CustomPart extends BodyOptions {
  readonly type: string;
  readonly body: string | Uint8Array;
  readonly headers?: Readonly<Record<string, string>>;
}

/** A multipart body inside another. */
export interface NestedParts {
  readonly parts: readonly Part[];
  /** `mixed` unless given. */
  readonly subtype?: string;
  readonly headers?: Readonly<Record<string, string>>;
}

export type Part = CustomPart | { readonly sdp: SdpKind } | NestedParts;

/** A body that a procedure makes from the state of the call. */
export interface GeneratedSdp {
  generate(media: OfferAnswer): string | undefined;
}

export type Edit =
  | { readonly kind: 'set'; readonly name: string; readonly value: HeaderValue }
  | { readonly kind: 'remove'; readonly name: string }
  | { readonly kind: 'param'; readonly name: string; readonly param: string; readonly value: HeaderValue | null };

export interface Source {
  readonly content: string | Uint8Array | { readonly path: string | URL };
  readonly raw: boolean;
}

/** What a builder has been told. Whatever it leaves open is filled in when the message is sent. */
export interface Draft {
  readonly method?: string;
  readonly target?: Target | undefined;
  readonly status?: number;
  readonly reason?: string | undefined;
  readonly uri?: HeaderValue;
  /** Send it to wherever its Request-URI resolves, not to the device. */
  readonly direct?: boolean;
  readonly startLine?: string;
  readonly edits: readonly Edit[];
  readonly body?:
    | Part
    | GeneratedSdp
    | { readonly parts: readonly (Part | GeneratedSdp)[]; readonly subtype: string }
    | undefined;
  readonly authorize?: boolean | undefined;
  readonly reliable?: boolean;
  readonly tamper?: (text: string) => string | Uint8Array;
  readonly source?: Source;
  /** The exact bytes to send. */
  readonly bytes?: Uint8Array;
}

/** A message to send. Every method returns a new builder, so one can be kept and varied. */
export class MessageBuilder {
  /** @internal */
  readonly draft: Draft;

  /** @internal */
  constructor(draft: Draft) {
    this.draft = draft;
  }

  /** Adds a header row. It takes the place of the automatic header of that name. */
  header(name: string, value: HeaderValue): MessageBuilder {
    return this.#edit({ kind: 'set', name, value });
  }

  /** Leaves a header out, even a mandatory one. */
  without(name: string): MessageBuilder {
    return this.#edit({ kind: 'remove', name });
  }

  /** Sets one parameter of a header, such as the `tag` of From. `''` makes it a flag and `null` removes it. */
  param(header: string, param: string, value: HeaderValue | null): MessageBuilder {
    return this.#edit({ kind: 'param', name: header, param, value });
  }

  /** Replaces the Request-URI, and leaves To as it is. */
  uri(uri: string | Expression): MessageBuilder {
    return this.#with({ uri });
  }

  /** Replaces the whole first line. */
  startLine(startLine: string): MessageBuilder {
    return this.#with({ startLine });
  }

  sdp(kind: SdpKind = 'offer'): MessageBuilder {
    return this.#with({ body: { sdp: kind } });
  }

  body(type: string, body: string | Uint8Array, options: BodyOptions = {}): MessageBuilder {
    return this.#with({ body: { type, body, ...options } });
  }

  multipart(parts: readonly Part[], subtype = 'mixed'): MessageBuilder {
    return this.#with({ body: { parts, subtype } });
  }

  /** Answers the challenges received so far. */
  authorize(): MessageBuilder {
    return this.#with({ authorize: true });
  }

  /** Sends a provisional response reliably (RFC 3262): with RSeq, and repeated until its PRACK. */
  reliable(): MessageBuilder {
    return this.#with({ reliable: true });
  }

  /** Changes the finished message in any way. Each character of `text` stands for one byte. */
  tamper(change: (text: string) => string | Uint8Array): MessageBuilder {
    return this.#with({ tamper: change });
  }

  #with(change: Partial<Draft>): MessageBuilder {
    return new MessageBuilder({ ...this.draft, ...change });
  }

  #edit(edit: Edit): MessageBuilder {
    return this.#with({ edits: [...this.draft.edits, edit] });
  }
}

/** A request of any method. With a target it starts a new dialog; without, it goes into the current one. */
export function customRequest(method: string, target?: Target): MessageBuilder {
  return new MessageBuilder({ method, target, edits: [] });
}

/** An INVITE, or without a target a re-INVITE. */
export const invite = (target?: Target): MessageBuilder => customRequest('INVITE', target);
/** The ACK for the last final response to an INVITE. */
export const ack = (): MessageBuilder => customRequest('ACK');
/** The CANCEL for the last INVITE. */
export const cancel = (): MessageBuilder => customRequest('CANCEL');
/** The PRACK for the last reliable provisional response. */
export const prack = (): MessageBuilder => customRequest('PRACK');
/** A BYE in the current dialog. */
export const bye = (): MessageBuilder => customRequest('BYE');
/** An INFO in the current dialog. */
export const info = (): MessageBuilder => customRequest('INFO');
/** An UPDATE in the current dialog. */
export const update = (): MessageBuilder => customRequest('UPDATE');
/** A REGISTER of this party's Contact, for its own address unless another is given. */
export const register = (address?: Target): MessageBuilder => customRequest('REGISTER', address);
/** An OPTIONS. With neither a target nor a dialog, it asks the device itself. */
export const options = (target?: Target): MessageBuilder => customRequest('OPTIONS', target);
/** A SUBSCRIBE. Name the package with `.header('Event', ...)`. */
export const subscribe = (target?: Target): MessageBuilder => customRequest('SUBSCRIBE', target);
/** A NOTIFY, in the current dialog unless a target is given. */
export const notify = (target?: Target): MessageBuilder => customRequest('NOTIFY', target);
/** A REFER, in the current dialog unless a target is given. */
export const refer = (target?: Target): MessageBuilder => customRequest('REFER', target);
/** A PUBLISH, of this party's own state unless a target is given. */
export const publish = (target?: Target): MessageBuilder => customRequest('PUBLISH', target);

/** A MESSAGE with a plain text body. */
export function textMessage(target: Target | undefined, text: string): MessageBuilder {
  return customRequest('MESSAGE', target).body('text/plain;charset=UTF-8', text);
}

/** A response, for `sendResponse`. */
export function reply(status: number, reason?: string): MessageBuilder {
  return new MessageBuilder({ status, reason, edits: [] });
}

/** A message written out as text, with `{{ expressions }}`. Automatic headers that it lacks are filled in. */
export function fromText(text: string): MessageBuilder {
  return new MessageBuilder({ source: { content: text, raw: false }, edits: [] });
}

/** As `fromText`, from a file. With `raw`, the file's bytes are sent untouched. */
export function fromFile(
  path: string | URL,
  { raw: untouched = false }: { readonly raw?: boolean } = {},
): MessageBuilder {
  return new MessageBuilder({ source: { content: { path }, raw: untouched }, edits: [] });
}

/** Bytes to send untouched. A string is sent as UTF-8. */
export function raw(content: string | Uint8Array | SipMessage): MessageBuilder {
  const isMessage = typeof content !== 'string' && !(content instanceof Uint8Array);
  return new MessageBuilder({ source: { content: isMessage ? content.bytes : content, raw: true }, edits: [] });
}
