import { spawn } from 'node:child_process';
import { EventEmitter, once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** No test may take longer, even a whole run of the specs on a busy machine. */
export const LIFETIME_SECONDS = 600;
const EVENT_TIMEOUT = 30_000;
const TAIL = 6000;

/** A program in a scratch folder of its own. It is killed when its time is up, even if the test run has died. */
export class Program {
  folder = mkdtempSync(join(tmpdir(), 'offhook-interop-'));
  output = '';
  #changes = new EventEmitter();
  #child;
  #ended = false;

  constructor(name) {
    this.name = name;
  }

  write(file, text) {
    writeFileSync(join(this.folder, file), text);
    return join(this.folder, file);
  }

  start(command, args) {
    // `timeout` leads the process group, so one signal reaches all of a peer's processes.
    this.#child = spawn('timeout', ['--signal=KILL', String(LIFETIME_SECONDS), command, ...args], {
      cwd: this.folder,
      env: { ...process.env, NO_COLOR: '1' },
      detached: true,
      stdio: ['ignore', 'pipe', 'pipe'],
    });
    for (const stream of [this.#child.stdout, this.#child.stderr]) {
      stream.setEncoding('utf8').on('data', (text) => {
        this.output += text;
        this.changed();
      });
    }
    this.exited = once(this.#child, 'close').then(([status, signal]) => {
      this.#ended = true;
      this.changed();
      return status ?? signal;
    });
  }

  get ended() {
    return this.#ended;
  }

  get tail() {
    return `The last output of ${this.name}:\n${this.output.slice(-TAIL)}`;
  }

  changed() {
    this.#changes.emit('change');
  }

  /** Waits until `find` returns something, and asks it again at each change. */
  async until(what, find) {
    const signal = AbortSignal.timeout(EVENT_TIMEOUT);
    for (;;) {
      const found = find();
      if (found) return found;
      if (this.#ended || signal.aborted)
        throw new Error(`${this.name} ${this.#ended ? 'ended' : 'timed out'} before ${what}. ${this.tail}`);
      await once(this.#changes, 'change', { signal }).catch(() => {});
    }
  }

  printed(text) {
    return this.until(`it printed "${text}"`, () => this.output.includes(text));
  }

  async stop() {
    try {
      if (this.#child && !this.#ended) process.kill(-this.#child.pid, 'SIGKILL');
    } catch (error) {
      if (error.code !== 'ESRCH') throw error;
    }
    await this.exited;
    rmSync(this.folder, { recursive: true, force: true });
  }
}
