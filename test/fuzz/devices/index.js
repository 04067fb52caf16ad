import { createSocket } from 'node:dgram';
import { createServer as createHttpServer } from 'node:http';
import { createServer } from 'node:net';
import { FAULTS } from './faults.js';
import { frameSize, MAX_BYTES } from './message.js';
import { createPhone } from './phone.js';

export { FAULTS };

const HOST = '127.0.0.1';
const ignore = () => {};
const shut = (socket) => new Promise((resolve) => socket.close(resolve));
const open = (socket, port) =>
  new Promise((resolve, reject) => {
    (socket.listen ?? socket.bind).call(socket.on('error', reject), port, HOST, () => resolve(socket));
  });

function readStream(socket, receive) {
  const send = (text) => socket.writable && socket.write(text, 'latin1');
  const source = { stream: true, address: socket.remoteAddress, port: socket.remotePort, send };
  let pending = '';
  socket.setNoDelay().setEncoding('latin1').on('error', ignore);
  socket.on('data', (chunk) => {
    pending += chunk;
    while (socket.writable) {
      pending = pending.replace(/^(\r\n)+/, ''); // RFC 3261 §7.5
      const size = frameSize(pending);
      if (size === undefined || size > pending.length) return;
      // With no length to go by, the next message cannot be found: refuse this one and hang up.
      const lost = Number.isNaN(size);
      const awake = receive(pending.slice(0, lost ? MAX_BYTES : size), source);
      pending = lost ? '' : pending.slice(size);
      if (lost && awake) socket.end();
    }
    pending = '';
  });
}

/** Listens on one port for UDP and TCP. Port 0 takes any that is free for both. */
async function listen(wanted, receive) {
  const connections = new Set();
  const tcp = createServer((socket) => {
    connections.add(socket.on('close', () => connections.delete(socket)));
    readStream(socket, receive);
  });
  const { port } = (await open(tcp, wanted)).address();
  const udp = createSocket('udp4', (bytes, from) => {
    const send = (text) => udp.send(Buffer.from(text, 'latin1'), from.port, from.address, ignore);
    receive(bytes.toString('latin1').replace(/^(\r\n)+/, ''), { ...from, stream: false, send });
  });
  let closed;
  const close = () => {
    for (const socket of connections) socket.destroy();
    return (closed ??= Promise.all([shut(tcp), shut(udp)]));
  };
  try {
    await open(udp, port);
    return { port, close };
  } catch (error) {
    await close();
    if (wanted !== 0 || error.code !== 'EADDRINUSE') throw error;
    return listen(0, receive);
  }
}

/** Starts the healthy phone, or the one with the named fault. `received` and `strikes` count on across restarts. */
export async function startDevice(faultName, { port = 0, onCrash = ignore } = {}) {
  const fault = FAULTS.find(({ name }) => name === faultName);
  if (faultName !== undefined && !fault) {
    throw new Error(`No fault is named "${faultName}". Choose from ${FAULTS.map(({ name }) => name).join(', ')}.`);
  }
  const device = { port, received: 0, strikes: 0, profile, restart, close };
  let [phone, sockets, awake, healthy, turn] = [undefined, undefined, false, true, Promise.resolve()];

  function halt() {
    awake = false;
    phone.stop();
    if (fault.kind === 'crash') sockets.close().then(onCrash);
  }

  function hook(point, ...facts) {
    const value = fault?.[point]?.(...facts);
    if (value === undefined || value === false) return undefined;
    device.strikes++;
    if (fault.kind === 'health') healthy = false;
    else if (fault.kind !== 'crash' && fault.kind !== 'hang') return value;
    else if (fault.delay) phone.after(fault.delay, halt);
    else halt();
    return undefined;
  }

  async function boot() {
    sockets = await listen(device.port, (text, source) => {
      device.received++;
      if (awake) phone.receive(text, source);
      return awake;
    });
    phone = createPhone({ port: sockets.port, mediaPort: media.address().port, hook });
    [device.port, awake, healthy] = [sockets.port, true, true];
  }

  function powerOff() {
    awake = false;
    phone?.stop();
    return sockets?.close();
  }

  function restart() {
    return (turn = turn
      .catch(ignore)
      .then(powerOff)
      .then(() => control.listening && boot()));
  }

  async function close() {
    if (!control.listening) return;
    const closing = [shut(control), shut(media), turn.catch(ignore).then(powerOff)];
    control.closeAllConnections();
    await Promise.all(closing);
  }

  function profile(transport = 'udp', { restart: restarts = false } = {}) {
    return {
      name: faultName ?? 'healthy',
      role: 'ua',
      sip: { host: HOST, port: device.port, transport, user: 'phone' },
      accounts: [{ range: '1001-1002', password: 'secret' }],
      numbers: { ringing: 'ringing' },
      timers: { t1: '50ms' },
      http: { baseUrl: `http://${HOST}:${control.address().port}/` },
      fuzz: {
        ...(fault?.kind === 'health' && { health: { http: { url: 'health' } } }),
        ...(restarts && { restart: { http: { method: 'POST', url: 'restart' } } }),
      },
    };
  }

  const control = createHttpServer(async ({ method, url }, response) => {
    let status = 404;
    if (method === 'GET' && url === '/health') status = healthy ? 200 : 503;
    if (method === 'POST' && url === '/restart')
      status = await restart().then(
        () => 200,
        () => 500,
      );
    response.writeHead(status).end();
  });
  // The SDP names a port of our own that discards what it gets, so a caller's RTP reaches nobody else.
  const media = await open(createSocket('udp4'), 0);
  await open(control, 0);
  await boot().catch((error) => close().then(() => Promise.reject(error)));
  return device;
}
