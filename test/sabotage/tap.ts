// Puts the saboteur on every UDP socket of this worker. Neither Offhook nor a device has a hook for it.
import { Socket } from 'node:dgram';

const { bind, close, emit, send } = Socket.prototype;
const portOf = new WeakMap();
const sockets = new Map();

/** Each has `carry(direction, port, remote, bytes)`, and returns whether it has taken the datagram over. */
export const wires = new Set();

/** Hands a datagram to the socket at a local port, as if it had come from `remote`. */
export function deliver(port, remote, bytes) {
  const socket = sockets.get(port);
  if (socket) emit.call(socket, 'message', Buffer.from(bytes), { address: remote.host, port: remote.port });
}

export function transmit(port, remote, bytes) {
  const socket = sockets.get(port);
  if (socket) send.call(socket, bytes, remote.port, remote.host, () => {});
}

function isTaken(direction, socket, remote, bytes) {
  return [...wires].some((wire) => wire.carry(direction, portOf.get(socket), remote, bytes));
}

Object.assign(Socket.prototype, {
  bind(...args) {
    bind.apply(this, args);
    try {
      portOf.set(this, this.address().port);
      sockets.set(portOf.get(this), this);
    } catch {
      // The port was taken, which the socket's owner hears of in its own way.
    }
    return this;
  },
  close(...args) {
    if (sockets.get(portOf.get(this)) === this) sockets.delete(portOf.get(this));
    return close.apply(this, args);
  },
  emit(event, ...args) {
    const [bytes, remote] = args;
    if (event === 'message' && isTaken('in', this, { host: remote.address, port: remote.port }, bytes)) return true;
    return emit.call(this, event, ...args);
  },
  send(...args) {
    const [bytes, port, host, done] = args;
    if (!isTaken('out', this, { host, port }, bytes)) return send.apply(this, args);
    return void setImmediate(() => done?.(null));
  },
});

export function socketAt(port) {
  return sockets.get(port);
}
