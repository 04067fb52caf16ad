import { request } from 'undici';
import { makeCertificates } from '../../../packages/net/testing/certificates.ts';
import { examplePath } from './examples.ts';
import { takePorts } from './ports.ts';
import { Program } from './process.ts';

export const PASSWORD = 'secret';

/** The flags of `auth_challenge`. */
const QOP_FLAGS = { none: 0, auth: 1 };

/** The shipped example, started by its own script. */
export class Kamailio extends Program {
  constructor() {
    super('Kamailio');
  }

  /** `switches` are the names that kamailio.cfg tests for. With `asShipped` it is given nothing, and takes port 5060. */
  async open({ asShipped = false, ...options } = {}) {
    this.port = 5060;
    const defines = asShipped ? [] : await this.#defines(options);
    const script = examplePath('kamailio', 'start.sh');
    this.start('env', [`TMPDIR=${this.folder}`, 'sh', script, ...defines.flatMap((define) => ['-A', define])]);
    await this.printed('ready for traffic');
  }

  async #defines({ algorithm = 'MD5', qop = 'auth', switches = [], clientCertificates = false }) {
    const port = takePorts();
    Object.assign(this, { port, securePort: port + 1, certificates: await makeCertificates() });
    this.caFile = this.write('ca.pem', this.certificates.ca);
    const values = {
      SIP_PORT: port,
      SECURE_PORT: this.securePort,
      ALGORITHM: algorithm,
      CHALLENGE_FLAGS: String(QOP_FLAGS[qop]),
      CERTIFICATE: this.write('server.pem', this.certificates.server.cert),
      KEY: this.write('server.key', this.certificates.server.key),
      ...(clientCertificates && { CLIENT_AUTHORITY: this.caFile }),
    };
    return ['IPV6', ...switches, ...Object.entries(values).map(([name, value]) => `${name}=${JSON.stringify(value)}`)];
  }

  /** The `sip` section of a profile. */
  sip(transport = 'udp', host = '127.0.0.1') {
    if (transport !== 'tls' && transport !== 'wss') return { host, port: this.port, transport };
    return { host, port: this.securePort, transport, tls: { ca: this.certificates.ca } };
  }

  /** The users that have a binding, by Kamailio's own account. */
  async registeredUsers() {
    const body = JSON.stringify({ jsonrpc: '2.0', id: 1, method: 'ul.dump' });
    // fetch() refuses port 5060.
    const response = await request(`http://127.0.0.1:${this.port}/rpc`, { method: 'POST', body });
    const { result } = await response.body.json();
    return result.Domains.flatMap(({ Domain }) => Domain.AoRs)
      .filter(({ Info }) => Info.Contacts.length > 0)
      .map(({ Info }) => Info.AoR)
      .toSorted();
  }
}
