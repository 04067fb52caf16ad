import { parseUri } from '#sip';
import { EventEmitter, once } from 'node:events';

/** The embedded devices, in the test's own process, with a record of what reaches the proxy. */
export class Device {
  #devices;
  #requests = [];
  #events = new EventEmitter();

  constructor(devices) {
    const { proxy } = devices;
    const handle = proxy.onRequest.bind(proxy);
    this.#devices = devices;
    this.phone = devices.phone;
    this.address = `127.0.0.1:${proxy.ports.udp}`;
    proxy.onRequest = (transaction) => {
      this.#requests.push(transaction.request);
      if (!this.ignores(transaction.request)) handle(transaction);
      this.#events.emit('request');
    };
  }

  /** Replace it to leave some requests unanswered. */
  ignores = (_request) => false;

  profile(changes = {}) {
    return { ...this.#devices.profile(), name: 'lab', ...changes };
  }

  requests(method) {
    return this.#requests.filter((request) => request.method === method);
  }

  async received(isWanted) {
    while (!this.#requests.some(isWanted)) await once(this.#events, 'request');
  }

  /** Every user that has sent a REGISTER. */
  get users() {
    return [...new Set(this.requests('REGISTER').map(({ to }) => parseUri(to.uri).user))].toSorted();
  }

  /** Those of them that have a binding now. */
  get registered() {
    return this.users.filter((user) => this.#devices.proxy.registrar.lookup(user).length > 0);
  }

  /** How each call was ended, in order: `BYE`, `CANCEL`, or `open` if it was not. */
  get calls() {
    const endings = [...this.requests('BYE'), ...this.requests('CANCEL')];
    const callIds = new Set(this.requests('INVITE').map(({ callId }) => callId));
    return [...callIds].map((id) => endings.find(({ callId }) => callId === id)?.method ?? 'open');
  }

  close() {
    return this.#devices.close();
  }
}
