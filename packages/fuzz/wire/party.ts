import { formatAddress } from '#core';
import { DigestClient } from '#digest';
import { domainOf, transportParams, userUri, type SipAccount, type SipNetwork } from '#sip';
import type { Port } from './port.ts';

/** One of the fuzzer's two users, on its port. */
export class Party {
  readonly account: SipAccount;
  readonly port: Port;
  readonly domain: string;
  readonly uri: string;
  readonly contact: string;
  /** Until when its binding holds, and over which of the port's connections it was made. */
  binding: { readonly until: number; readonly losses: number } | undefined;
  /** One for each sort of request, since a device challenges some and not others. */
  readonly #digests = new Map<string, DigestClient>();

  constructor(account: SipAccount, port: Port, network: SipNetwork) {
    this.account = account;
    this.port = port;
    this.domain = domainOf(account.domain === undefined ? network : { ...network, domain: account.domain });
    this.uri = userUri(account.user, this.domain);
    const { transport = 'udp' } = transportParams(port.transport);
    this.contact = `${userUri(account.user, this.address)};transport=${transport}`;
  }

  get address(): string {
    return formatAddress(this.port.advertised);
  }

  digestFor(sort: string): DigestClient {
    const digest = this.#digests.get(sort) ?? new DigestClient();
    this.#digests.set(sort, digest);
    return digest;
  }

  forgetChallenges(): void {
    this.#digests.clear();
  }
}
