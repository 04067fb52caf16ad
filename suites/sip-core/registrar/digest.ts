import { expect, register, type Dut, type SipEndpoint, type SipMessage, type StepOptions } from 'offhook';

export interface Challenge {
  readonly status: number;
  readonly values: readonly string[];
  /** The first value's. */
  readonly nonce: string;
}

export function challengesIn(message: SipMessage): string[] {
  return [...message.headers('WWW-Authenticate'), ...message.headers('Proxy-Authenticate')];
}

/** Sends a REGISTER without credentials, and reads the challenge to it. */
export async function challengeTo(party: SipEndpoint, options?: StepOptions): Promise<Challenge> {
  const { message } = await party.sendRequest(register(), options).waitResponse([401, 407]);
  const values = challengesIn(message);
  expect(values.length, 'the number of challenges').toBeGreaterThan(0);
  return { status: message.status, values, nonce: /\bnonce\s*=\s*"([^"]*)"/i.exec(values[0] ?? '')?.[1] ?? '' };
}

/** Registers, and returns the row of credentials that the device accepted. It skips the spec if that has no count. */
export async function overhearCredentials(party: SipEndpoint, dut: Dut): Promise<{ name: string; value: string }> {
  const { status } = await challengeTo(party);
  const { message } = await party.sendRequest(register().authorize());
  await party.waitResponse(200);
  const name = status === 401 ? 'Authorization' : 'Proxy-Authorization';
  const value = message.header(name) ?? '';
  if (!/\bnc=/.test(value)) dut.skip('The device offers no qop, so credentials have no nonce count.');
  return { name, value };
}

/** Well-formed credentials, meant for some other server. */
export function foreignCredentials(uri: string): string {
  return `Digest username="guest", realm="elsewhere.invalid", nonce="5eed", uri="${uri}", response="${'0f'.repeat(16)}"`;
}
