import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { request } from 'undici';
import { makeCertificates } from '../../../packages/net/testing/certificates.ts';
import { takePorts } from './ports.ts';
import { Program } from './process.ts';

export const PASSWORD = 'secret';

const EMPTY_TABLES = '/usr/share/kamailio/dbtext/kamailio';
/** The flags of `auth_challenge`. */
const QOP_FLAGS = { none: 0, auth: 1 };

export class Kamailio extends Program {
  constructor() {
    super('Kamailio');
  }

  /** `switches` are the names that kamailio.cfg tests for. */
  async open({ algorithm = 'MD5', qop = 'auth', switches = [], port = takePorts() } = {}) {
    const { folder } = this;
    Object.assign(this, { port, securePort: port + 1, certificates: await makeCertificates() });
    this.caFile = this.write('ca.pem', this.certificates.ca);
    this.write('server.pem', this.certificates.server.cert);
    this.write('server.key', this.certificates.server.key);
    cpSync(EMPTY_TABLES, join(folder, 'tables'), { recursive: true });
    const values = { folder, port, securePort: this.securePort, algorithm, qop: QOP_FLAGS[qop], password: PASSWORD };
    const template = readFileSync(new URL('kamailio.cfg', import.meta.url), 'utf8');
    const config = this.write(
      'kamailio.cfg',
      template.replaceAll(/\{\{(\w+)\}\}/g, (_, name) => values[name]),
    );
    const defines = switches.flatMap((name) => ['-A', name]);
    this.start('kamailio', ['-f', config, '-DD', '-E', '-m', '128', '-Y', folder, '-w', folder, ...defines]);
    await this.printed('ready for traffic');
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
