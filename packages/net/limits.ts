import { readFileSync } from 'node:fs';

function numbersIn(path: string, pattern: RegExp): string[] {
  try {
    const [, ...numbers] = pattern.exec(readFileSync(path, 'latin1')) ?? [];
    return numbers.map((number) => number.replace(/\B(?=(\d{3})+$)/g, ','));
  } catch {
    // Only Linux tells.
    return [];
  }
}

/** Read ahead of need, since no file can be opened once it is reached. */
export const OPEN_FILES_LIMIT: string | undefined = numbersIn('/proc/self/limits', /^Max open files +(\d+)/m)[0];

/** The ports that the system picks a free one from, in words. */
export function describeFreePorts(): string {
  const [first, last] = numbersIn('/proc/sys/net/ipv4/ip_local_port_range', /(\d+)\s+(\d+)/);
  return `the system's range of free ports${last ? ` (net.ipv4.ip_local_port_range, ${first} to ${last})` : ''}`;
}
