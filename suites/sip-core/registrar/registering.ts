import { randomUUID } from 'node:crypto';
import { expect, register, type Dut, type MessageBuilder, type SipEndpoint, type SipMessage } from 'offhook';
import { FINAL } from 'offhook/procedures';

export const roles = ['proxy', 'b2bua'] as const;
export const unregistered = { name: 'alice', register: false } as const;
/** Claims alice's address from another port, since a device may trust a connection on which she has proved herself. */
export const impostor = { name: 'mallory', sameAccountAs: 'alice', register: false } as const;

/** In seconds. A spec waits no longer for a binding to run out. */
const LONGEST_WAIT = 20;

/** Another Contact at the party's own address. */
export function lineOf(party: SipEndpoint, line: string): string {
  return party.contact.replace('@', `-${line}@`);
}

/** Registers the lines `one` and `two` with one request, and expects both listed. It skips if policy forbids that. */
export async function registerBoth(party: SipEndpoint, dut: Dut): Promise<void> {
  const headers = { Contact: `<${lineOf(party, 'one')}>, <${lineOf(party, 'two')}>` };
  const { message } = await party.register({ headers, refresh: false, expect: [200, 403, 503] });
  if (message.status !== 200) dut.skip(`The device refuses two Contacts for one address with ${message.status}.`);
  expect(message).toHaveContact(lineOf(party, 'one'));
  expect(message).toHaveContact(lineOf(party, 'two'));
}

/** The seconds that a 423 must name (RFC 3261 §10.3). */
export function minExpiresOf(refusal: SipMessage): number {
  expect(refusal).toHaveHeader('Min-Expires', /^\d+$/);
  return Number(refusal.header('Min-Expires'));
}

/** Registers for as short a time as the device allows. Returns the milliseconds after which that has surely passed. */
export async function registerUntilSoon(party: SipEndpoint, dut: Dut): Promise<number> {
  let asked = 2;
  let { message } = await party.register({ expires: asked, refresh: false, expect: [200, 423] });
  if (message.status === 423) {
    asked = minExpiresOf(message);
    ({ message } = await party.register({ expires: asked, refresh: false }));
  }
  expect(message).toHaveContact(party);
  const own = message.contacts.find(({ uri }) => uri.startsWith(party.contact));
  const granted = Number(own?.params.get('expires') ?? message.header('Expires') ?? asked);
  if (granted > LONGEST_WAIT) dut.skip(`The device's shortest binding lasts ${granted} s, which is too long to wait.`);
  // A registrar may count in whole seconds.
  return (granted + 1) * 1000 + 2 * dut.timers.t1;
}

/** Sends a request under this Call-ID, with CSeq numbers that count on from `base`, also after a challenge. */
export function sendNumbered(
  party: SipEndpoint,
  request: MessageBuilder,
  callId: string,
  base: number,
): ReturnType<SipEndpoint['sendRequest']> {
  const numbered = request
    .header('Call-ID', callId)
    .tamper((text) => text.replace(/(?<=^CSeq: )\d+/m, (number) => String(Math.max(base, Number(number)))));
  return party.sendRequest(numbered, { dialog: 'new', authenticate: true });
}

/** Registers, and then sends `late` with the same Call-ID and a lower CSeq. `listing` has the bindings after that. */
export async function registerOutOfOrder(
  party: SipEndpoint,
  late: MessageBuilder,
): Promise<{ answer: SipMessage; listing: SipMessage }> {
  const callId = randomUUID();
  const query = register().without('Contact').without('Expires');
  await sendNumbered(party, register(), callId, 200).waitResponse(200);
  const { message: answer } = await sendNumbered(party, late, callId, 100).waitResponse(FINAL);
  const { message: listing } = await sendNumbered(party, query, callId, 300).waitResponse(200);
  return { answer, listing };
}

/** Before a removal, this is the control: a device that lists nothing would seem to remove everything. */
export async function expectBinding(party: SipEndpoint): Promise<void> {
  const { message } = await party.fetchBindings();
  expect(message).toHaveContact(party);
}

/** The query also shows that the party's true credentials work. */
export async function expectNoBinding(party: SipEndpoint): Promise<void> {
  const { message } = await party.fetchBindings();
  expect(message).not.toHaveContact(party);
}
