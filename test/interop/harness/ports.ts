import { execFile } from 'node:child_process';
import { promisify } from 'node:util';

const execute = promisify(execFile);

/** The namespace is ours alone, so each worker has a range of its own below the ephemeral ports. */
const RANGE = 4000;
const FIRST = 10_000 + Number(process.env.VITEST_POOL_ID) * RANGE;
export const PORTS_PER_BLOCK = 40;

let taken = 0;

/** The first port of a block that nothing else uses. It is even. */
export function takePorts() {
  if (taken === RANGE) throw new Error('This file has used up its ports.');
  taken += PORTS_PER_BLOCK;
  return FIRST + taken - PORTS_PER_BLOCK;
}

export async function isListening(transport, port) {
  const { stdout } = await execute('ss', ['--no-header', '--listening', '-n', `--${transport}`, `sport = :${port}`]);
  return stdout !== '';
}
