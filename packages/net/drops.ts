import { readFileSync } from 'node:fs';
import { endianness } from 'node:os';
import type { Address } from '#core';
import { canonicalHost } from './host.ts';

/** RcvbufErrors, in /proc/net/snmp and snmp6. */
const TOTALS = /^(?:Udp:(?: \d+){4}|Udp6RcvbufErrors)\s+(\d+)/gm;
/** A row of /proc/net/udp or udp6 whose last column, the drops, is not 0. */
const DROPPING = /^ *\d+: (\w+):(\w+) .* ([1-9]\d*) *$/gm;

/** Where the answer may be `stale`, reading takes no more than this share of the time. */
const READING_SHARE = 0.02;

let freshUntil = 0;
let totalsSeen: string | undefined;
let dropping: (Address & { readonly drops: number })[] = [];

/** What the system has dropped at a UDP port. Its table is slow to read, so that waits until its totals have moved. */
export function dropsAt({ host, port }: Address, stale = false): number {
  const now = performance.now();
  if (!stale || now >= freshUntil) {
    refresh();
    freshUntil = now + (performance.now() - now) / READING_SHARE;
  }
  return dropping.find((row) => row.port === port && row.host === canonicalHost(host))?.drops ?? 0;
}

function refresh(): void {
  const totals = [...(read('snmp') + read('snmp6')).matchAll(TOTALS)].map(([, total]) => total).join();
  if (totals !== totalsSeen) {
    dropping = [...(read('udp') + read('udp6')).matchAll(DROPPING)].map(([, hexHost = '', hexPort = '', drops]) => ({
      host: hostOf(hexHost),
      port: Number.parseInt(hexPort, 16),
      drops: Number(drops),
    }));
  }
  totalsSeen = totals;
}

/** A new socket does not inherit the drops of one that had its port before. */
export function forgetDropsAt(port: number): void {
  if (!dropping.some((row) => row.port === port)) return;
  dropping = dropping.filter((row) => row.port !== port);
  totalsSeen = undefined;
}

function read(name: string): string {
  try {
    return readFileSync(`/proc/net/${name}`, 'latin1');
  } catch {
    // Only Linux tells.
    return '';
  }
}

/** The table writes an address as 32-bit words, each in the machine's byte order. */
function hostOf(hex: string): string {
  const bytes = Buffer.from(hex, 'hex');
  if (endianness() === 'LE') bytes.swap32();
  return bytes.length === 4 ? bytes.join('.') : canonicalHost(bytes.toString('hex').replace(/.{4}(?!$)/g, '$&:'));
}
