import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { isIP, isIPv6 } from 'node:net';
import { type Address, formatAddress, printable, systemClock, type Timer } from '#core';
import { bindSocket } from './datagram.ts';
import { codeOf, explain, ignore } from './errors.ts';
import { canonicalHost, checkAddress, checkSameFamily, isLoopback } from './host.ts';

const DISCARD_PORT = 9;
// RFC 5626 §3.5.1
const KEEP_ALIVE = '\r\n\r\n';

/** The source address that the system would use to reach a host. A name is looked up for IPv4. Nothing is sent. */
export async function localAddressFor(remoteHost: string): Promise<string> {
  const host = isIP(remoteHost) && remoteHost.includes('%') ? remoteHost : canonicalHost(remoteHost);
  if (host === '127.0.0.1' || host === '::1') return host;
  if (isLoopback(host) && !isIP(host)) return '127.0.0.1';
  const socket = createSocket(isIPv6(host) ? 'udp6' : 'udp4').on('error', ignore);
  try {
    // Connecting a UDP socket only consults the routing table.
    socket.connect(DISCARD_PORT, host);
    await once(socket, 'connect');
    return socket.address().address;
  } catch (error) {
    throw explain(`Cannot find a local address that reaches ${printable(remoteHost)}`, error);
  } finally {
    socket.close();
  }
}

/**
 * Sends one keep-alive and tells whether ICMP refused it within `waitMs`. False proves nothing: a firewall may stay
 * silent. Rejects if the keep-alive cannot be sent, as when there is no route.
 */
export async function udpPortIsClosed(remote: Address, localHost: string, waitMs: number): Promise<boolean> {
  checkAddress(remote, 'remote');
  checkAddress({ host: localHost, port: 0 }, 'local');
  if (localHost !== '::') checkSameFamily(localHost, remote.host);
  const socket = bindSocket({ host: isIPv6(remote.host) || localHost !== '::' ? localHost : '0.0.0.0', port: 0 });
  let timer: Timer | undefined;
  try {
    return await new Promise<boolean>((resolve, reject) => {
      // The system may hand out the very port that is probed, which shows that it was free.
      if (socket.address().port === remote.port && socket.address().address === remote.host) return resolve(true);
      socket.on('error', reject).on('message', () => resolve(false));
      socket.on('connect', () => {
        socket.send(KEEP_ALIVE, (error) => error && reject(error));
        timer = systemClock.after(waitMs, () => resolve(false));
      });
      socket.connect(remote.port, remote.host);
    });
  } catch (error) {
    // Windows reports a closed port as a reset.
    if (codeOf(error) === 'ECONNREFUSED' || codeOf(error) === 'ECONNRESET') return true;
    throw explain(`Cannot send over UDP from ${localHost} to ${formatAddress(remote)}`, error);
  } finally {
    timer?.cancel();
    socket.close();
  }
}
