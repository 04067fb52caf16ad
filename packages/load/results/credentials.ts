/** Unlike Digest, these schemes carry the password or token itself. */
const PLAIN_CREDENTIALS = /(authorization[ \t]*:[ \t]*(?:basic|bearer)[ \t]+)([^\r\n]+)/gi;

/** Overwrites secrets byte for byte, before they can leave the worker. */
export function hideCredentials(text: string): string {
  return text.replace(PLAIN_CREDENTIALS, (_, header: string, secret: string) => header + '*'.repeat(secret.length));
}
