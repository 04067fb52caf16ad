import { spawn } from 'node:child_process';
import { EventEmitter, once } from 'node:events';

/** What the outer run, npm or a CI server has set, and a user's shell has not. */
const INHERITED = /^(?:VITEST|OFFHOOK_|NODE_OPTIONS$|NODE_ENV$|TEST$|CI$|GITHUB_ACTIONS$|FORCE_COLOR$|INIT_CWD$)/;
const OF_NPM_RUN = /^npm_(?:package_|lifecycle_|command$|config_local_prefix$)/;

/** A child process in a process group of its own, as a shell starts it. */
export class Command {
  stdout = '';
  stderr = '';
  /** Both streams, in the order of arrival. */
  output = '';
  #child;
  #events = new EventEmitter();
  #running = true;

  constructor(file, args, { cwd, env = {} }) {
    const own = Object.entries(process.env).filter(([name]) => !INHERITED.test(name) && !OF_NPM_RUN.test(name));
    this.#child = spawn(file, args, {
      cwd,
      env: { ...Object.fromEntries(own), NO_COLOR: '1', ...env },
      stdio: ['ignore', 'pipe', 'pipe'],
      detached: true,
    });
    for (const stream of ['stdout', 'stderr']) {
      this.#child[stream].setEncoding('utf8').on('data', (text) => {
        this[stream] += text;
        this.output += text;
        this.#events.emit('change');
      });
    }
    this.ended = once(this.#child, 'close').then(([code, signal]) => {
      this.#running = false;
      this.#events.emit('change');
      return { status: code ?? signal, stdout: this.stdout, stderr: this.stderr, output: this.output };
    });
  }

  async printed(text, times = 1) {
    while (this.output.split(text).length <= times) {
      if (!this.#running) throw new Error(`It ended without printing "${text}":\n${this.output}`);
      await once(this.#events, 'change');
    }
  }

  /** To the whole group, as a terminal sends Ctrl-C. */
  signal(name) {
    if (this.#running) process.kill(-this.#child.pid, name);
    return this.ended;
  }
}
