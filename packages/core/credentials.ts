/** Unlike Digest, these schemes carry the password or token itself. */
const IN_ROWS = /^((?:proxy-)?authorization[ \t]*:[ \t]*(?:basic|bearer)[ \t]+)([^\r\n]+)/gim;
const ANYWHERE = new RegExp(IN_ROWS.source.slice(1), 'gi');

function overwritten(_: string, header: string, secret: string): string {
  return header + '*'.repeat(secret.length);
}

/** Overwrites the secrets in a message's header rows, byte for byte. */
export function hideCredentialRows(message: string): string {
  return message.replace(IN_ROWS, overwritten);
}

/** The same where a row may be quoted, as in a difference or a sentence. */
export function hideCredentials(text: string): string {
  return text.replace(ANYWHERE, overwritten);
}
