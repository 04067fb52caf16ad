// The run itself. survival.js starts it.
import { Actor, Cast, Miss, Session } from '#core';
import { DEVICES } from '#reference';
import { openEndpoint, parseUri } from '#sip';
import { subscribe } from 'node:diagnostics_channel';
import dns from 'node:dns';
import { mkdtempSync, writeFileSync, writeSync } from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { isIP } from 'node:net';
import { networkInterfaces, tmpdir } from 'node:os';
import { join } from 'node:path';
import { setImmediate as turn } from 'node:timers/promises';
import { fc, sipRequest, sipResponse, toBytes } from 'offhook/fuzz';
import { NUMBERS } from '../../dist/packages/reference/pbx/dial-plan.js';
import { Wire } from '../../dist/packages/reference/pbx/wire.js';
import { Proxy } from '../../dist/packages/reference/proxy.js';
import { mutate, parseFully, seeded } from './inputs.js';
import { HOST, Peer } from './peer.js';

const [COUNT, SEED] = process.argv.slice(2).map(Number);
const BATCH = 20;
const BATCH_BYTES = 30_000;
/** A party lasts for one test, and keeps its calls and unread messages until then. */
const ROUNDS_OF_A_PARTY = 10;
const MOST_CPU_MS = 1000;
/** In a short run, code is still being compiled and bounded caches are still filling. */
const MOST_GROWTH = COUNT < 200_000 ? 8e6 : 3e6;
const below = seeded(SEED);
const tally = { inputs: 0, mutated: 0, inDialog: 0, overTcp: 0, arrived: 0, lookupsRefused: 0, slowestMs: 0 };
const peers = [];
let batch = [];

function fail(error) {
  const folder = mkdtempSync(join(tmpdir(), 'offhook-survival-'));
  batch.forEach((bytes, index) => writeFileSync(join(folder, `${index + 1}.sip`), bytes));
  console.error(error, `\nThat was by input ${tally.inputs} of seed ${SEED}. The latest inputs are in ${folder}`);
  process.exit(1);
}
process.on('uncaughtException', fail).on('unhandledRejection', fail);
if (Object.keys(networkInterfaces()).join() !== 'lo') throw new Error('Loopback must be the whole network.');

// The system's resolver may ask a daemon outside the namespace, so no name reaches it.
const { lookup } = dns;
const refusal = () => Object.assign(new Error(`no such name (${++tally.lookupsRefused})`), { code: 'ENOTFOUND' });
dns.lookup = (name, ...rest) => (isIP(name) ? lookup(name, ...rest) : process.nextTick(rest.at(-1), refusal()));
dns.promises.lookup = () => Promise.reject(refusal());
for (const name of ['resolve4', 'resolve6', 'resolveSrv', 'resolveNaptr'])
  dns.promises.Resolver.prototype[name] = dns.promises.lookup;
syncBuiltinESMExports();

// Endpoints catch what their handlers throw, so look there too. A Miss is a verdict on the input, and no fault.
const { fault } = Actor.prototype;
Actor.prototype.fault = function (what, thrown) {
  if (!(thrown instanceof Miss) && thrown !== this.stopped && thrown !== this.session.stopped) fail(thrown);
  fault.call(this, what, thrown);
};
for (const { prototype } of [Proxy, Wire]) {
  const { handle } = prototype;
  prototype.handle = function (transaction) {
    try {
      return handle.call(this, transaction);
    } catch (error) {
      return fail(error);
    }
  };
}

/** Counts an input when an endpoint's own socket has read all of it. */
let awaited = [];
function arrive(isIt) {
  const index = awaited.findIndex(isIt);
  if (index >= 0) tally.arrived += awaited.splice(index, 1).length;
}
subscribe('udp.socket', ({ socket }) =>
  socket.on('message', (read) => arrive(({ bytes, tcp }) => !tcp && bytes.equals(read))),
);
subscribe('net.server.socket', ({ socket }) =>
  socket.on('close', () => arrive(({ bytes, tcp }) => tcp && bytes.length === socket.bytesRead)),
);

/** Time moves in jumps, so that transactions and calls expire with nobody waiting for them. */
const timers = new Set();
let now = Date.now();
const clock = {
  now: () => now,
  after(milliseconds, action) {
    const timer = { due: now + milliseconds, action };
    timers.add(timer);
    return { cancel: () => void timers.delete(timer) };
  },
};
async function jump(milliseconds) {
  now += milliseconds;
  for (const timer of [...timers].filter(({ due }) => due <= now)) if (timers.delete(timer)) timer.action();
  await turn();
}

async function addPeer(name, users, port) {
  peers.push(Object.assign(await new Peer(name, users).open(), { port }));
}
const USERS = {
  proxy: ['phone', '1001', 'redirect-1001'],
  pbx: [NUMBERS.answer, '1001', ...Object.values(NUMBERS)],
  phone: ['phone', 'phone', 'ringing'],
};
await addPeer('party', ['alice']);
await addPeer('answering party', ['alice']);
for (const [name, start] of Object.entries(DEVICES))
  await addPeer(name, USERS[name], (await start({ host: HOST, clock })).profile().sip.port);

async function openParty(peer, autoAnswer) {
  const session = new Session({ clock, stacks: false });
  const on = { host: HOST, port: peer.ownPort, domain: HOST, direct: true };
  const party = await openEndpoint(new Cast(session), 'alice', { account: { user: 'alice' }, on, autoAnswer });
  Object.assign(peer, { port: parseUri(party.contact).port, dialog: undefined, asked: [] });
  if (!autoAnswer) party.receiveCall().then(undefined, () => {});
  return session;
}

async function closeParties(sessions) {
  const closed = Promise.all(sessions.map((session) => session.close(true))).then(() => true);
  for (let jumps = 0; !(await Promise.race([closed, jump(2000)])); jumps++)
    if (jumps > 1000) throw new Error('A party does not close.');
}

const messages = fc.oneof({ arbitrary: sipRequest(), weight: 4 }, sipResponse());
let generated = [];

/** Each generated message serves five times: once as it is, and four times spoiled. */
function nextInput(peer) {
  const place = tally.inputs++ % 1000;
  if (place === 0) generated = fc.sample(messages, { numRuns: 200, seed: below(2 ** 31) });
  const message = generated[place % 200];
  const way = below(8);
  const dialog = way > 4 && message.method ? peer.dialog : undefined;
  if (dialog) tally.inDialog++;
  let bytes = toBytes(message);
  if (way > 0)
    bytes = message.method
      ? peer.request(message, dialog, peer.users[below(peer.users.length)])
      : peer.response(message);
  if (place < 200) return bytes;
  tally.mutated++;
  return mutate(bytes, below);
}

/** By CPU time, which a busy machine does not stretch. */
async function timed(work) {
  const start = process.cpuUsage();
  await work();
  const { user, system } = process.cpuUsage(start);
  tally.slowestMs = Math.max(tally.slowestMs, Math.round((user + system) / 1000));
  if (tally.slowestMs > MOST_CPU_MS) throw new Error(`One batch of input took ${tally.slowestMs} ms.`);
}

/** No more is under way than a socket's buffer holds. */
async function feed(peer) {
  batch = [];
  for (let size = 0; batch.length < BATCH && size < BATCH_BYTES && tally.inputs < COUNT;)
    size += batch[batch.push(nextInput(peer)) - 1].length;
  awaited = batch.map((bytes) => ({ bytes, tcp: below(40) === 0 }));
  await timed(async () => {
    for (const bytes of batch) parseFully(bytes, () => 1 + below(400));
    for (const { bytes, tcp } of awaited.slice()) {
      tally.overTcp += Number(tcp);
      if (tcp) await peer.stream(bytes, below(bytes.length));
      else peer.socket.send(bytes, peer.port, HOST);
    }
    await peer.probe();
  });
}

/** What is held once every transaction, call and subscription has run out. The PBX lets a call last four hours. */
async function heldBytes() {
  for (let jumps = 0; jumps < 150; jumps++) await jump(120_000);
  for (const peer of peers.slice(2)) await peer.probe();
  // Buffers are freed a turn after they are collected.
  for (let pass = 0; pass < 3; pass++) await turn(globalThis.gc());
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}

// The first call only draws the challenges.
for (const peer of peers.slice(2)) {
  peer.call();
  await peer.probe();
}

/** After each tenth of the run. */
const held = [];
while (tally.inputs < COUNT) {
  const sessions = [await openParty(peers[0], false), await openParty(peers[1], true)];
  for (const peer of peers) peer.call();
  for (const peer of peers) await peer.probe();
  for (let round = 0; round < ROUNDS_OF_A_PARTY; round++) {
    for (const peer of peers) await feed(peer);
    await jump(1000);
  }
  await closeParties(sessions);
  writeSync(3, `${tally.inputs}\n`);
  if (tally.inputs >= ((held.length + 1) * COUNT) / 10) held.push(await heldBytes());
}
const [early, last] = [held[0], held.at(-1)];
const { user, system } = process.cpuUsage();
const acceptedInDialog = Object.fromEntries(peers.map(({ name, accepted }) => [name, accepted]));
const cpuSeconds = Math.round((user + system) / 1e6);
console.log(JSON.stringify({ ...tally, acceptedInDialog, heldBytes: held, cpuSeconds }, undefined, 2));
if (tally.arrived < COUNT) throw new Error(`Only ${tally.arrived} inputs arrived.`);
if (last - early > MOST_GROWTH) throw new Error(`Memory grew by ${last - early} bytes.`);
process.exit(0);
