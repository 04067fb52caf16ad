import { inRange, UsageError } from '#core';
import { readTextFile } from '#files';
import { DEVICES, type EmbeddedDevice } from '#reference';
import { stringify } from 'yaml';

const SIP_PORT = 5060;

export interface ServeOptions {
  readonly device: string;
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

async function start({ device, host = '127.0.0.1', port, cert, key }: ServeOptions): Promise<EmbeddedDevice> {
  const name = device.toLowerCase();
  const startDevice = Object.hasOwn(DEVICES, name) ? DEVICES[name] : undefined;
  if (!startDevice) throw new UsageError(`--device is one of ${Object.keys(DEVICES).join(', ')}, not "${device}".`);
  if ((cert === undefined) !== (key === undefined)) throw new UsageError('--cert and --key go together.');
  const tls =
    cert === undefined || key === undefined
      ? undefined
      : { cert: await readPem(cert, 'certificate'), key: await readPem(key, 'key') };
  if (port !== undefined) return startDevice({ host, tls, port: parsePort(port) });
  return startDevice({ host, tls, port: SIP_PORT }).catch((error: NodeJS.ErrnoException) => {
    if (error.code !== 'EADDRINUSE') throw error;
    return startDevice({ host, tls });
  });
}

/** Prints a profile for the device, with the rest as comments, so that the output can be saved and used as it is. */
export async function serve(options: ServeOptions): Promise<number> {
  const device = await start(options);
  const stopped = new Promise((resolve) => process.on('SIGINT', resolve).on('SIGTERM', resolve));
  const listeners = device.listeners.map((line) => `# ${line}`);
  const profile = stringify(device.profile(), { aliasDuplicateObjects: false }).trimEnd();
  console.log([...listeners, profile, '# Ready. Ctrl-C stops it.'].join('\n'));
  await stopped;
  await device.close();
  return 0;
}
