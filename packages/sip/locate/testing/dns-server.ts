import { type Answer, decode, encode, RECURSION_AVAILABLE } from 'dns-packet';
import { bindDatagram } from '#net';

const SERVER_FAILURE = 2;
const NO_SUCH_NAME = 3;

export interface DnsServer {
  /** For `dnsServers`. */
  readonly address: string;
  /** Such as `SRV _sip._udp.example.test`, each once. */
  readonly queries: ReadonlySet<string>;
  close(): Promise<void>;
}

/** What the server does, by record type, in place of answering. */
export type Faults = Readonly<Record<string, 'silence' | 'failure'>>;

/** A DNS server on loopback that knows only `records`. */
export async function startDnsServer(records: readonly Answer[], faults: Faults = {}): Promise<DnsServer> {
  const queries = new Set<string>();
  const socket = await bindDatagram({ host: '127.0.0.1', port: 0 }, (bytes, remote) => {
    const { id, questions = [] } = decode(bytes);
    const [question] = questions;
    if (!question) return;
    const name = question.name.toLowerCase();
    queries.add(`${question.type} ${name}`);
    if (faults[question.type] === 'silence') return;
    const named = records.filter((record) => record.name === name);
    const code = faults[question.type] ? SERVER_FAILURE : named.length > 0 ? 0 : NO_SUCH_NAME;
    const answers = code === 0 ? named.filter(({ type }) => type === question.type) : [];
    const response = encode({ type: 'response', id, flags: RECURSION_AVAILABLE | code, questions, answers });
    socket.send(response, remote).catch(() => {});
  });
  return { address: `127.0.0.1:${socket.local.port}`, queries, close: () => socket.close() };
}

export function addressRecord(name: string, address: string): Answer {
  return { type: address.includes(':') ? 'AAAA' : 'A', name, data: address };
}

export function srvRecord(name: string, target: string, port: number, priority = 0, weight = 0): Answer {
  return { type: 'SRV', name, data: { target, port, priority, weight } };
}

export function naptrRecord(name: string, services: string, replacement: string, order = 0, preference = 0): Answer {
  return { type: 'NAPTR', name, data: { order, preference, flags: 's', services, regexp: '', replacement } };
}
