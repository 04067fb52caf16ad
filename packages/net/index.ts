export * from './capture/index.ts';
export { connect, type ConnectOptions } from './connect.ts';
export type { Connection, ConnectionTransport } from './connection.ts';
export { bindDatagram, type DatagramSocket } from './datagram.ts';
export { NetworkError } from './errors.ts';
export { isLoopback, sameHost } from './host.ts';
export { listen, type Listener, type ListenOptions } from './listen.ts';
export { localAddressFor, udpPortIsClosed } from './probe.ts';
export type { TlsOptions } from './tls.ts';
