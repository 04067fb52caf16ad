import { expect, test } from 'vitest';
import { Voice } from '../bearer/voice.ts';
import { PCMU } from '../codecs/g711.ts';
import { L16 } from '../codecs/l16.ts';
import { signatureSound } from '../quality/signature.ts';
import { AudioSender } from './audio-sender.ts';

function sending(codec = { name: 'PCMU', payloadType: 0, clockRate: 8000 }, packetTime = undefined, actor = {}) {
  const packets = [];
  const session = {
    negotiated: { codec, packetTime, telephoneEvent: { send: 101, clockRate: 8000 } },
    control: { synchronize() {} },
    send: (packet) => packets.push(packet),
  };
  const voice = new Voice({ mediaSettings: { idle: 'silence' }, listenedFor: 0, changedSoon() {}, ...actor });
  const sender = new AudioSender(session, voice);
  const run = (from, to) => {
    for (let time = from; time <= to; time += 10) sender.tick(time);
  };
  const steps = () => packets.slice(1).map(({ timestamp }, index) => (timestamp - packets[index].timestamp) >>> 0);
  return { packets, run, steps, voice };
}

test('after a stall the stream catches up, a few packets at a tick, and loses nothing', () => {
  const { packets, run, steps } = sending();
  run(0, 100);
  run(1000, 1000);
  expect(packets).toHaveLength(6 + 10);
  run(1010, 1980);
  expect([packets.length, new Set(steps())]).toEqual([100, new Set([160])]);
});

test('a long stall becomes a pause, which the timestamp and the marker show', () => {
  const { packets, run, steps } = sending();
  run(0, 0);
  run(60_000, 60_020);
  expect([steps(), packets.map(({ marker }) => marker)]).toEqual([
    [480_000, 160],
    [true, true, false],
  ]);
});

test('a long stall in the middle of a key leaves it one event', () => {
  const { packets, run, voice } = sending();
  const bursts = [{ frequencies: [697, 1209], key: '1', duration: 400 }];
  voice.play({ duration: 400, needed: 400, signals: { transmission: 'event', bursts, level: -10, until: 400 } });
  run(0, 100);
  run(5000, 5200);
  const events = packets.filter(({ payloadType }) => payloadType === 101);
  expect([events.length, new Set(events.map(({ timestamp }) => timestamp)).size]).toEqual([22, 1]);
});

test("a digit's packets leave one every 20 ms, its three end packets too", () => {
  const { packets, run, voice } = sending();
  const bursts = [
    { frequencies: [697, 1209], key: '1', duration: 100 },
    { frequencies: [], duration: 100 },
  ];
  voice.play({ duration: 200, needed: 100, signals: { transmission: 'event', bursts, level: -10, until: 200 } });
  const times = [];
  for (let time = 0; time < 200; time += 10) {
    run(time, time);
    times.push(
      ...packets
        .splice(0)
        .filter(({ payloadType }) => payloadType === 101)
        .map(() => time),
    );
  }
  expect(times).toEqual([0, 20, 40, 60, 80, 100, 120]);
});

test.for([
  ['G722', 8000, undefined, 160, 160],
  ['L16', 8000, 10, 80, 160],
  ['PCMA', 8000, 25.5, 160, 160],
  ['PCMA', 8000, 9000, 160, 160],
  ['G729', 8000, 40, 320, 40],
  ['G723', 8000, 20, 240, 24],
  ['opus', 48_000, 30, 960, expect.any(Number)],
])('%s on a clock of %i with a=ptime:%s advances by %i', ([name, clockRate, packetTime, step, bytes]) => {
  const { packets, run, steps } = sending({ name, clockRate, payloadType: 96, parameters: '' }, packetTime);
  run(0, 100);
  expect([new Set(steps()), packets[0].payload.length]).toEqual([new Set([step]), bytes]);
});

test('live sound leaves when it has come, be that late or early', () => {
  const { packets, run, steps, voice } = sending();
  let come = 20;
  const playback = voice.play({
    duration: Infinity,
    needed: 0,
    sound: { render() {} },
    available: () => come - playback.position,
  });
  run(0, 100);
  expect(packets).toHaveLength(1);
  come = 400;
  run(110, 110);
  expect([packets.length, new Set(steps())]).toEqual([20, new Set([160])]);
});

test.each([PCMU, L16])('the signature in $name is the same cut from its loop as encoded packet by packet', (codec) => {
  const actor = { mediaSettings: { idle: 'signature' }, floor: { isFree: true }, signatureSound: signatureSound(7) };
  const { packets, run } = sending({ name: codec.name, payloadType: 0, clockRate: 8000 }, 60, actor);
  run(0, 2990);
  const samples = new Int16Array(24_000);
  signatureSound(7).render(samples, 8000, 0);
  expect(Buffer.concat(packets.map(({ payload }) => payload)).equals(codec.encoder().encode(samples))).toBe(true);
});
