// The far end of one endpoint. It keeps enough state to get its input past a challenge and into a dialog.
import { DigestClient } from '#digest';
import { SipMessage } from '#sip';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { connect } from 'node:net';
import { toBytes } from 'offhook/fuzz';

export const HOST = '127.0.0.1';
const ACCOUNT = { user: '1001', password: 'offhook' };
const OFFER = `v=0\r\no=- 1 1 IN IP4 ${HOST}\r\ns=-\r\nc=IN IP4 ${HOST}\r\nt=0 0\r\nm=audio 9 RTP/AVP 0\r\n`;
const PATIENCE = 20_000;
let serial = 0;

function overlay(message, own) {
  const rows = Object.entries(own).flatMap(([name, values]) => [values].flat().map((value) => ({ name, value })));
  return { ...message, headers: [...rows, ...message.headers.filter(({ name }) => !Object.hasOwn(own, name))] };
}

function soon(promise, fault) {
  let timer;
  const late = new Promise((_, reject) => (timer = setTimeout(() => reject(new Error(fault)), PATIENCE)));
  return Promise.race([promise, late]).finally(() => clearTimeout(timer));
}

export class Peer {
  socket = createSocket('udp4');
  prober = createSocket('udp4');
  digest = new DigestClient();
  /** The latest requests that the endpoint has sent. */
  asked = [];
  dialog;
  /** Requests that it has accepted inside a dialog. */
  accepted = 0;

  /** `users` are those that can be called at the endpoint. */
  constructor(name, users) {
    Object.assign(this, { name, users });
  }

  async open() {
    for (const socket of [this.socket, this.prober]) await once(socket.bind(0, HOST), 'listening');
    this.ownPort = this.socket.address().port;
    this.socket.on('message', (bytes) => this.#hear(SipMessage.parse(bytes)));
    return this;
  }

  #hear(message) {
    if (message.isRequest) return void (this.asked = [...this.asked.slice(-3), message]);
    for (const [kind, name] of [
      ['www', 'WWW-Authenticate'],
      ['proxy', 'Proxy-Authenticate'],
    ])
      this.digest.challenged(kind, message.headers(name));
    if (message.status === 200 && message.cseq?.number > 1 && message.callId === this.dialog?.own['Call-ID'])
      this.accepted++;
    if (
      message.status !== 200 ||
      !/^(?:INVITE|SUBSCRIBE)$/.test(message.method) ||
      !message.contacts[0] ||
      !message.callId
    )
      return;
    const own = { From: message.header('From') ?? '', To: message.header('To') ?? '', 'Call-ID': message.callId };
    this.dialog = {
      uri: message.contacts[0].uri,
      own: { ...own, Route: message.headers('Record-Route') },
      number: message.cseq.number,
    };
    this.socket.send(this.request({ method: 'ACK' }, this.dialog), this.port, HOST);
  }

  /** A generated request, readdressed so that the endpoint takes it up. */
  request({ method, headers = [], body = '' }, dialog, user = this.users[0], port = this.ownPort) {
    const at = (name) => `sip:${name && `${name}@`}${HOST}:${this.port}`;
    const uri = dialog?.uri ?? at(method === 'REGISTER' ? '' : user);
    const credentials = this.digest.authorize(
      { method, uri: encodeURI(uri), body: Buffer.from(body) },
      ACCOUNT,
      'auth',
    );
    const own = {
      Via: `SIP/2.0/UDP ${HOST}:${port};rport;branch=z9hG4bK${++serial}`,
      'Max-Forwards': '70',
      From: `<${at(ACCOUNT.user)}>;tag=${serial}`,
      To: `<${at(method === 'REGISTER' ? ACCOUNT.user : user)}>`,
      'Call-ID': String(serial),
      CSeq: `${dialog ? (dialog.number += Number(method !== 'ACK')) : 1} ${method}`,
      Contact: `<sip:far@${HOST}:${port}>`,
      Route: [],
      'Record-Route': [],
      ...dialog?.own,
      ...Object.fromEntries(credentials.map(({ name, value }) => [name, value])),
    };
    return toBytes(overlay({ method, uri, headers, body }, own));
  }

  /** A generated response, made to answer a request of the endpoint's if there is one. */
  response(generated) {
    const request = this.asked.at(-1);
    if (!request) return toBytes(generated);
    if (generated.status >= 200) this.asked.pop();
    const own = Object.fromEntries(
      ['Via', 'From', 'To', 'Call-ID', 'CSeq'].map((name) => [name, request.headers(name)]),
    );
    return toBytes(overlay(generated, { ...own, To: `${own.To}${request.to?.tag ? '' : ';tag=far'}` }));
  }

  call() {
    const invite = { method: 'INVITE', headers: [{ name: 'Content-Type', value: 'application/sdp' }], body: OFFER };
    for (const request of [{ method: 'REGISTER' }, invite]) this.socket.send(this.request(request), this.port, HOST);
  }

  /** A connection for each input, since one that cannot be framed ends it. */
  stream(bytes, cut) {
    const socket = connect({ host: HOST, port: this.port, noDelay: true }).on('error', () => {});
    socket.resume().write(bytes.subarray(0, cut), () => socket.end(bytes.subarray(cut)));
    return soon(
      new Promise((resolve) => socket.on('close', resolve)),
      `The ${this.name} keeps a connection that has ended.`,
    );
  }

  /** The answer also shows that all that was sent before has been read. */
  async probe() {
    const request = this.request({ method: 'OPTIONS' }, undefined, '', this.prober.address().port);
    const { callId } = SipMessage.parse(request);
    const answered = new Promise((resolve) =>
      this.prober.removeAllListeners('message').on('message', (bytes) => {
        const answer = SipMessage.parse(bytes);
        if (answer.callId === callId && answer.status === 200) resolve();
      }),
    );
    this.prober.send(request, this.port, HOST);
    await soon(answered, `The ${this.name} has stopped answering.`);
  }
}
