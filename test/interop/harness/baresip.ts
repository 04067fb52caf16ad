import { once } from 'node:events';
import { connect } from 'node:net';
import { join } from 'node:path';
import { examplePath } from './examples.ts';
import { PORTS_PER_BLOCK, takePorts } from './ports.ts';
import { Program } from './process.ts';
import { runTool } from './tools.ts';

const PITCH = 440;
export const PHONE_TONE = { frequencies: [PITCH] };
/** The call ends when the file does. */
const FILE_SECONDS = 140;

/** ausine makes only 48 kHz stereo, and aubridge needs the same at both its ends. */
const GENERATOR = [
  `audio_source ausine,${PITCH}`,
  ...['ausrc', 'auplay'].flatMap((end) => [`${end}_srate 48000`, `${end}_channels 2`]),
];

/** The shipped example, on the ports that it names. */
export class ExampleBaresip extends Program {
  constructor() {
    super('baresip');
  }

  async open() {
    this.start('stdbuf', ['-oL', 'baresip', '-4', '-f', examplePath('baresip')]);
    await this.printed('baresip is ready');
  }
}

/** A softphone that answers every call, driven through its control port. */
export class Baresip extends Program {
  #control;
  #unread = [];
  #buffer = Buffer.alloc(0);

  constructor() {
    super('baresip');
  }

  /**
   * With `registrar`, a host and port, it registers there first. `modules` are loaded beside G.711, and with `srtp` it
   * takes no plain RTP. Its `source` is `PHONE_TONE`, from a 'generator' or a 'file' of 8 kHz, or 'none'.
   */
  async open({
    user = 'phone',
    registrar,
    password,
    transport = 'udp',
    modules = [],
    srtp,
    source = 'generator',
  } = {}) {
    // It takes the port after its SIP port too, for TLS.
    const port = takePorts();
    const controlPort = port + 2;
    Object.assign(this, { user, host: '127.0.0.1', port, uri: `sip:${user}@127.0.0.1:${port}` });
    const config = [
      'net_interface 127.0.0.1',
      `sip_listen 127.0.0.1:${port}`,
      `ctrl_tcp_listen 127.0.0.1:${controlPort}`,
      `dns_server 127.0.0.1:${port + 3}`,
      `rtp_ports ${port + 4}-${port + PORTS_PER_BLOCK - 1}`,
      'call_max_calls 8',
      'statmode_default off',
      'module_path /usr/lib/baresip/modules',
      ...['g711', 'ausine', 'aubridge', ...modules, ...(srtp ? ['srtp'] : [])].map((name) => `module ${name}.so`),
      `snd_path ${this.folder}`,
      'module_tmp account.so',
      ...['menu', 'ctrl_tcp'].map((name) => `module_app ${name}.so`),
      ...this.#sourceSettings(source),
      'audio_player aubridge,speaker',
      'audio_alert aubridge,bell',
    ];
    const account = registrar
      ? `<sip:${user}@${registrar.host}:${registrar.port};transport=${transport}>;auth_pass=${password};regint=600`
      : `<sip:${user}@127.0.0.1>;regint=0`;
    this.write('config', `${config.join('\n')}\n`);
    this.write('accounts', `${account};answermode=auto${srtp ? ';mediaenc=srtp-mand' : ''}\n`);
    this.start('baresip', ['-4', '-s', '-f', this.folder]);
    await this.printed('baresip is ready');
    this.#control = connect(controlPort, '127.0.0.1').on('data', (chunk) => this.#read(chunk));
    await once(this.#control, 'connect');
    this.#control.on('error', () => {});
    if (registrar) await this.printed(`{0/${transport.toUpperCase()}/v4} 200 OK`);
  }

  async command(command, params = '') {
    const json = JSON.stringify({ command, params });
    this.#control.write(`${Buffer.byteLength(json)}:${json},`);
    const { ok, data } = await this.#take(`it answered ${command}`, ({ response }) => response);
    if (!ok) throw new Error(`baresip refused ${command}: ${data}`);
    return data;
  }

  /** Takes the oldest event of a type, such as `CALL_ESTABLISHED`. */
  event(type) {
    return this.#take(`the event ${type}`, (message) => message.type === type);
  }

  stop() {
    this.#control?.destroy();
    return super.stop();
  }

  #sourceSettings(source) {
    if (source === 'generator') return GENERATOR;
    if (source === 'none') return ['audio_source aubridge,nothing'];
    const file = join(this.folder, 'tone.wav');
    runTool('sox', [
      '-R',
      '-n',
      '-r',
      '8000',
      '-b',
      '16',
      file,
      ...`synth ${FILE_SECONDS} sine ${PITCH} vol 0.3`.split(' '),
    ]);
    return ['module aufile.so', `audio_source aufile,${file}`];
  }

  #take(what, fits) {
    return this.until(what, () => {
      const index = this.#unread.findIndex(fits);
      return index < 0 ? undefined : this.#unread.splice(index, 1)[0];
    });
  }

  /** Each message is JSON in a netstring: its length, a colon, the text and a comma. */
  #read(chunk) {
    this.#buffer = Buffer.concat([this.#buffer, chunk]);
    for (let colon; (colon = this.#buffer.indexOf(':')) > 0;) {
      const end = colon + 1 + Number(this.#buffer.toString('latin1', 0, colon));
      if (this.#buffer.length <= end) break;
      this.#unread.push(JSON.parse(this.#buffer.toString('utf8', colon + 1, end)));
      this.#buffer = this.#buffer.subarray(end + 1);
    }
    this.changed();
  }
}
