import { expect, test } from 'vitest';
import { Line } from './line.ts';

const PACKET = 160;

/** A line on a bearer that sends and receives only when the test says so. */
function open() {
  let program;
  const hearing = { listeners: new Set(), pause: 0, inComfortNoise: false };
  const voice = { play: (given) => ((program = given), (voice.playing = { position: 0 })) };
  const line = new Line({ hearing, voice });
  return {
    line,
    available: () => program.available(),
    sendPacket: () => program.sound.render(new Int16Array(PACKET), 8000, 0),
    pauseFor: (milliseconds) => (hearing.pause = milliseconds * 8),
    say(milliseconds) {
      hearing.pause = 0;
      for (let said = 0; said < milliseconds; said += 20)
        for (const listener of hearing.listeners)
          listener({ kind: 'audio', sound: { samples: new Int16Array(PACKET).fill(1) } });
    },
  };
}

function conference() {
  const [alice, bob, listener] = [open(), open(), open()];
  for (const speaker of [alice, bob]) speaker.say(20);
  listener.line.hear([alice.line, bob.line]);
  return { alice, bob, listener };
}

test('speakers who stall together are waited for, also when one comes back first', () => {
  const { alice, bob, listener } = conference();
  for (const speaker of [alice, bob]) speaker.pauseFor(2000);
  expect(listener.available()).toBe(0);
  alice.say(200);
  expect(listener.available()).toBe(0);
  bob.say(200);
  expect(listener.available()).toBe(200);
});

test('a speaker who has stopped holds the others up for half a second', () => {
  const { alice, bob, listener } = conference();
  bob.pauseFor(500);
  alice.say(480);
  expect(listener.available()).toBe(0);
  alice.say(20);
  expect(listener.available()).toBe(500);
});

test('when all have stopped, the clock sets the pace', () => {
  const { alice, bob, listener } = conference();
  for (const speaker of [alice, bob]) speaker.pauseFor(2500);
  expect(listener.available()).toBeUndefined();
});

test('what came while the PBX itself stalled is all passed on', () => {
  const { alice, bob, listener } = conference();
  for (const speaker of [alice, bob]) speaker.say(1800);
  let sent = 0;
  for (; listener.available() >= 20; sent += 20) listener.sendPacket();
  expect(sent).toBe(1800);
});
