import { formatAddress, inRange, UsageError } from '#core';
import { readTextFile } from '#files';
import { startEmbeddedDevices, type EmbeddedDevices } from '#reference';
import { stringify } from 'yaml';

const SIP_PORT = 5060;

export interface ServeOptions {
  readonly host?: string;
  readonly port?: string;
  readonly cert?: string;
  readonly key?: string;
}

function parsePort(text: string): number {
  if (/^\d+$/.test(text)) return inRange(Number(text), 0, 65_535, '--port');
  throw new UsageError(`--port takes a number from 0 to 65535, not "${text}".`);
}

async function readPem(path: string, what: string): Promise<string> {
  const text = await readTextFile(path, what);
  if (text.includes('-----BEGIN ')) return text;
  throw new UsageError(`The ${what} ${path} is no PEM file.`);
}

async function start({ host, port, cert, key }: ServeOptions): Promise<EmbeddedDevices> {
  if ((cert === undefined) !== (key === undefined)) throw new UsageError('--cert and --key go together.');
  const tls =
    cert === undefined || key === undefined
      ? undefined
      : { cert: await readPem(cert, 'certificate'), key: await readPem(key, 'key') };
  if (port !== undefined) return startEmbeddedDevices({ host, tls, port: parsePort(port) });
  return startEmbeddedDevices({ host, tls, port: SIP_PORT }).catch((error: NodeJS.ErrnoException) => {
    if (error.code !== 'EADDRINUSE') throw error;
    return startEmbeddedDevices({ host, tls });
  });
}

/** Prints a profile for the devices, with the rest as comments, so that the output can be saved and used as it is. */
export async function serve(options: ServeOptions): Promise<number> {
  const devices = await start(options);
  const { host, user } = devices.phone;
  const stopped = new Promise((resolve) => process.on('SIGINT', resolve).on('SIGTERM', resolve));
  const listeners = Object.entries(devices.proxy.ports).map(
    ([transport, port]) => `# proxy on ${transport} ${formatAddress({ host, port })}`,
  );
  const phone = `# phone on udp and tcp ${formatAddress(devices.phone)}, user ${user}`;
  console.log([...listeners, phone, stringify(devices.profile()).trimEnd(), '# Ready. Ctrl-C stops it.'].join('\n'));
  await stopped;
  await devices.close();
  return 0;
}
