import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, vi } from 'vitest';
import { isListening, takePorts } from './ports.ts';
import { Program } from './process.ts';

const BUILT_IN = new Set(['uac', 'uas']);

function scenarioArguments(name) {
  if (BUILT_IN.has(name)) return ['-sn', name];
  return ['-sf', fileURLToPath(new URL(`../scenarios/${name}.xml`, import.meta.url))];
}

export class Sipp extends Program {
  constructor() {
    super('SIPp');
  }

  /** Calls `user` at `to`, a host and port. Without `to`, it returns when SIPp is listening. */
  async open({
    scenario,
    to,
    user = 'service',
    transport = 'udp',
    calls = 1,
    port = takePorts(),
    seconds = 30,
    args = [],
  }) {
    Object.assign(this, { host: '127.0.0.1', port, transport, calls });
    this.start(
      'sipp',
      [
        to ? `${to.host}:${to.port}` : [],
        scenarioArguments(scenario),
        ['-s', user, '-m', calls, '-t', transport === 'tcp' ? 't1' : 'u1'],
        ['-i', this.host, '-bind_local', '-p', port],
        ['-ci', this.host, '-cp', port + 1, '-mi', this.host, '-mp', port + 2],
        ['-nostdin', '-timeout', `${seconds}s`, '-timeout_error'],
        ['-trace_err', '-error_file', 'errors.log'],
        args,
      ]
        .flat()
        .map(String),
    );
    if (to) return;
    // SIPp says nothing when it is ready.
    await vi.waitUntil(() => this.ended || isListening(transport, port), { timeout: 20_000, interval: 20 });
    if (this.ended) throw new Error(`SIPp did not start. ${this.tail}`);
  }

  get tail() {
    const errors = join(this.folder, 'errors.log');
    return `${super.tail}\n${existsSync(errors) ? readFileSync(errors, 'utf8') : ''}`;
  }

  /** Waits for SIPp to end, and returns its exit status and its own count of calls. */
  async outcome() {
    const status = await this.exited;
    const total = (row) => Number([...this.output.matchAll(new RegExp(`${row} .*\\| +(\\d+)`, 'g'))].at(-1)?.[1]);
    return { status, successful: total('Successful call'), failed: total('Failed call') };
  }

  async expectSuccess() {
    expect(await this.outcome(), "SIPp's verdict").toEqual({ status: 0, successful: this.calls, failed: 0 });
  }
}
