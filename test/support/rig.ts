import { Cast, DEFAULT_SETTINGS, mergeSettings, Session } from '#core';
import { createMedia } from '#fixtures';
import { startProxyWithPhone } from '#reference';
import { openEndpoint } from '#sip';
import { test as base, expect } from 'vitest';
import { audioPortOf, RtpPeer } from './rtp-peer.ts';
import { sdp, WirePeer } from './wire-peer.ts';

/** Parties with no Vitest plugin behind them, so that a test can watch one fail. */
class Rig {
  #closers = [];
  #users = 1001;
  #failureTaken = false;

  constructor() {
    this.configure();
  }

  configure(settings = {}, options = {}) {
    this.session = new Session({ settings: mergeSettings(DEFAULT_SETTINGS, settings), ...options });
    this.cast = new Cast(this.session);
    this.media = createMedia(this.session);
    return this;
  }

  async peer(host) {
    const peer = await WirePeer.open(host);
    this.#closers.push(() => peer.close());
    return peer;
  }

  open(name, network, { account, ...options } = {}) {
    const on = network.contact ? network : { domain: network.host, ...network };
    return openEndpoint(this.cast, name, {
      account: account ?? { user: String(this.#users++), password: 'offhook' },
      on,
      ...options,
    });
  }

  /** A party whose device is a scripted peer. */
  async facingPeer(network = {}, name = 'alice') {
    const peer = await this.peer(network.host);
    return {
      peer,
      alice: await this.open(name, { host: peer.host, port: peer.port, domain: 'lab.test', ...network }),
    };
  }

  /** As `facingPeer`, with a call from the party connected. */
  async inCallWithPeer(options, answer = {}) {
    const { peer, alice } = await this.facingPeer();
    const calling = alice.makeCall('peer', options);
    const invite = (await peer.next('INVITE')).reply(200, { body: sdp(), ...answer });
    await Promise.all([calling, peer.next('ACK')]);
    return { peer, alice, invite };
  }

  async rtpPeer(host) {
    const far = await RtpPeer.open(host);
    this.#closers.push(() => far.close());
    return far;
  }

  /** As `inCallWithPeer`, with a far end for the media. `lines` follow its m= line. */
  async inMediaCall({ protocol = 'RTP/AVP', formats = '0', lines = [], name, ...options } = {}) {
    const [{ peer, alice }, far] = await Promise.all([this.facingPeer({}, name), this.rtpPeer()]);
    const calling = alice.makeCall('peer', options);
    const invite = await peer.next('INVITE');
    far.target = audioPortOf(invite.body);
    invite.reply(200, { body: sdp([`m=audio ${far.port} ${protocol} ${formats}`, ...lines]) });
    await Promise.all([calling, peer.next('ACK')]);
    return { peer, alice, invite, far };
  }

  /** As `inMediaCall`, but the peer calls. `answer` is the party's 200. */
  async calledByPeer({ formats = '0', lines = [] } = {}) {
    const [{ peer, alice }, far] = await Promise.all([this.facingPeer(), this.rtpPeer()]);
    const receiving = alice.receiveCall();
    peer.request('INVITE', alice, { body: sdp([`m=audio ${far.port} RTP/AVP ${formats}`, ...lines]) });
    const answer = await peer.next(200);
    peer.request('ACK', alice, { to: answer.get('To') });
    await receiving;
    far.target = audioPortOf(answer.body);
    return { alice, answer, far };
  }

  /** Two parties in a call with each other. */
  async talking(options) {
    const [alice, bob] = await this.direct('alice', 'bob');
    await Promise.all([alice.makeCall(bob, options), bob.receiveCall()]);
    return [alice, bob];
  }

  /** Parties that reach one another with no device between them. */
  async direct(...names) {
    const { host, port } = await this.peer();
    return this.#openInOrder(names, { host, port, direct: true });
  }

  async #openInOrder(names, network) {
    const parties = [];
    for (const name of names) parties.push(await this.open(name, network));
    return parties;
  }

  async devices(options) {
    const devices = await startProxyWithPhone(options);
    this.#closers.push(() => devices.close());
    return devices;
  }

  /** Parties that are registered with the embedded proxy. */
  async proxied(...names) {
    this.embedded ??= await this.devices();
    const parties = await this.#openInOrder(names, this.embedded.profile().sip);
    await Promise.all(parties.map((party) => party.register()));
    return parties;
  }

  get journal() {
    return this.session.journal.record();
  }

  get warnings() {
    return this.journal.entries.filter(({ kind }) => kind === 'warning').map(({ text }) => text);
  }

  /** The labels of what a party has sent, in order. */
  sentBy(party) {
    return this.journal.entries
      .filter((entry) => entry.party === party.name && entry.direction === 'sent')
      .map(({ label }) => label);
  }

  /** Expects the chain to fail the test, and returns the message. */
  async failureOf(chain) {
    const error = await chain.then(
      () => undefined,
      (thrown) => thrown,
    );
    expect(error, 'the failure').toBeInstanceOf(Error);
    this.#failureTaken = true;
    return error.message;
  }

  /** Tears down as the plugin would, and returns why the test fails. */
  verdict() {
    this.#failureTaken = true;
    return this.session.close();
  }

  async close() {
    // A scripted peer does not answer teardown, and there is no need to wait for it.
    const closing = this.session.close();
    if (!this.embedded) await new Promise((resolve) => setImmediate(resolve));
    if (!this.embedded) for (const actor of this.cast.actors) actor.stopActivities();
    const failure = await closing;
    for (const close of this.#closers) await close();
    if (failure && !this.#failureTaken) throw failure;
  }
}

export const test = base.extend({
  // oxlint-disable-next-line no-empty-pattern -- Vitest reads a fixture's needs from this pattern
  rig: async ({}, use) => {
    const rig = new Rig();
    await use(rig);
    await rig.close();
  },
});
