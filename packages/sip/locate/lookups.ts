import type { NaptrRecord, SrvRecord } from 'node:dns';
import { lookup, Resolver } from 'node:dns/promises';
import { isIP } from 'node:net';
import { formatDuration, printable, systemClock, UsageError } from '#core';
import { isLoopback } from '#net';

/** `locate` makes at most four rounds of queries, so it ends within four times this. */
const QUERY_TIMEOUT_MS = 3000;
const RETRY_AFTER_MS = 700;
const TRIES = 3;

export interface LookupOptions {
  /** Such as `192.0.2.53` or `[::1]:5353`. Without any, addresses come from the system, hosts file included. */
  readonly dnsServers?: readonly string[] | undefined;
  /** Only addresses of this family. Default: both, IPv4 first. */
  readonly family?: 4 | 6 | undefined;
  /** Milliseconds for each query. */
  readonly queryTimeout?: number | undefined;
}

/** The queries of one `locate`. A query that fails gives no records, and is noted in `failures`. */
export class Lookups {
  readonly failures = new Set<string>();
  readonly #options: LookupOptions;
  #resolver: Resolver | undefined;

  constructor(options: LookupOptions) {
    this.#options = options;
  }

  naptr(name: string): Promise<NaptrRecord[]> {
    return this.#bounded(this.#dns().resolveNaptr(name));
  }

  srv(name: string): Promise<SrvRecord[]> {
    return this.#bounded(this.#dns().resolveSrv(name));
  }

  async addresses(name: string): Promise<string[]> {
    const families = this.#options.family ? [this.#options.family] : ([4, 6] as const);
    if (isIP(name)) return families.filter((family) => family === isIP(name)).map(() => name);
    // RFC 6761 §6.3
    if (isLoopback(name)) return families.map((family) => (family === 4 ? '127.0.0.1' : '::1'));
    const found = await Promise.all(families.map((family) => this.#bounded(this.#addressesOf(name, family))));
    return found.flat();
  }

  /** Abandons queries that are still retrying, which would keep the process alive. */
  close(): void {
    this.#resolver?.cancel();
  }

  #addressesOf(name: string, family: 4 | 6): Promise<string[]> {
    if (this.#options.dnsServers?.length) return family === 4 ? this.#dns().resolve4(name) : this.#dns().resolve6(name);
    return lookup(name, { family, all: true }).then((found) => found.map(({ address }) => address));
  }

  #dns(): Resolver {
    this.#resolver ??= createResolver(this.#options.dnsServers ?? []);
    return this.#resolver;
  }

  #bounded<Record>(query: Promise<Record[]>): Promise<Record[]> {
    const timeout = this.#options.queryTimeout ?? QUERY_TIMEOUT_MS;
    const silence = `a query got no answer within ${formatDuration(timeout)}`;
    return new Promise((resolve) => {
      const fail = (reason: string | undefined): void => {
        if (reason) this.failures.add(reason);
        resolve([]);
      };
      const timer = systemClock.after(timeout, () => fail(silence));
      query
        .then(resolve, ({ code }: NodeJS.ErrnoException) => fail(code === 'ETIMEOUT' ? silence : reasonOf(code)))
        .finally(() => timer.cancel());
    });
  }
}

function createResolver(servers: readonly string[]): Resolver {
  const resolver = new Resolver({ timeout: RETRY_AFTER_MS, tries: TRIES });
  if (servers.length === 0) return resolver;
  // Node aborts the process on some ports that are out of range, so it never sees one.
  const wrong = servers.find((server) => !isServerAddress(server));
  if (wrong !== undefined) {
    throw new UsageError(
      `The DNS server "${printable(wrong)}" is not an IP address with an optional port, such as 192.0.2.53 or [::1]:5353.`,
    );
  }
  resolver.setServers(servers);
  return resolver;
}

function isServerAddress(server: string): boolean {
  if (isIP(server)) return true;
  const [, bracketed, plain, port = '53'] = /^(?:\[([^\]]+)\]|([\d.]+))(?::(\d{1,5}))?$/.exec(server) ?? [];
  return isIP(bracketed ?? plain ?? '') !== 0 && Number(port) >= 1 && Number(port) <= 65_535;
}

/** Nothing for a plain "no such record". */
function reasonOf(code: string | undefined): string | undefined {
  if (code === 'ENOTFOUND' || code === 'ENODATA') return undefined;
  if (code === 'ECONNREFUSED') return 'the DNS server is not reachable';
  return `a query failed with ${code}`;
}
