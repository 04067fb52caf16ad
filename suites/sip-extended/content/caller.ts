import { randomUUID } from 'node:crypto';
import type { Dut, SipEndpoint, SipMessage } from 'offhook';
import { FINAL } from 'offhook/procedures';

type Headers = Readonly<Record<string, string>>;

/** The headers from which a phone takes what it shows of the caller. */
const SHOWN = ['From', 'P-Asserted-Identity', 'Remote-Party-ID'];

function fromHeader(address: string): Headers {
  return { From: `${address};tag=${randomUUID().slice(0, 8)}` };
}

/** RFC 3261 §8.1.1.3. The network, and it alone, is told who calls (RFC 3325 §6). */
export function anonymously({ uri }: SipEndpoint): Headers {
  const from = fromHeader('"Anonymous" <sip:anonymous@anonymous.invalid>');
  return { ...from, Privacy: 'id', 'P-Preferred-Identity': `<${uri}>` };
}

/** Those of the headers that have the party's number, as their name or as the user of their URI. */
export function naming({ user }: SipEndpoint, message: SipMessage, names: readonly string[] = SHOWN): string[] {
  // A tag, a host or a port may have the same digits by chance.
  const words = (value: string): string[] => (value.split(/[@>]|;\s*tag\s*=/i, 1)[0] ?? '').split(/[\s"<:;]+/);
  const spellings = [user, encodeURIComponent(user)];
  // A device may give an extension as a full telephone number.
  const isNumber = (word: string): boolean =>
    spellings.includes(word) || (/^\+?\d{7,}$/.test(word) && word.endsWith(user));
  return names.flatMap((name) =>
    message
      .headers(name)
      .filter((value) => words(value).some(isNumber))
      .map((value) => `${name}: ${value}`),
  );
}

/** Calls a party that answers by itself. Gives the final response, and the INVITE if it reached that party. */
export async function tryCall(
  caller: SipEndpoint,
  callee: SipEndpoint,
  headers: Headers = {},
): Promise<{ status: number; arrived: SipMessage | undefined }> {
  const earlier = callee.calls.length;
  const { message } = await caller.makeCall(callee, { headers, expect: FINAL });
  return { status: message.status, arrived: callee.calls[earlier]?.invite };
}

/** The INVITE of an anonymous call as it arrives. A device may insist on a true From, and the spec then skips. */
export async function callAnonymously(dut: Dut, caller: SipEndpoint, callee: SipEndpoint): Promise<SipMessage> {
  const { status, arrived } = await tryCall(caller, callee, anonymously(caller));
  return arrived ?? dut.skip(`The device does not put an anonymous call through: it answers ${status}.`);
}
