import fc from 'fast-check';
import { expect, test } from 'vitest';
import { directionIn, linesOf, party, sdp } from './testing/sdp.ts';

const AUDIO = 'm=audio 5000 RTP/AVP 0';

/** The directions of an offer and its answer, both of which must be faultless. */
function exchange(offerer, answerer, options) {
  const offer = offerer.createOffer(options);
  expect(answerer.received(offer)).toEqual([]);
  const answer = answerer.createAnswer();
  expect(offerer.received(answer)).toEqual([]);
  return [directionIn(offer), directionIn(answer)];
}

function call() {
  const [alice, bob] = [party(), party()];
  exchange(alice, bob);
  return [alice, bob];
}

test.each([
  ['sendrecv', false, 'sendrecv'],
  ['sendonly', false, 'recvonly'],
  ['recvonly', false, 'sendonly'],
  ['inactive', false, 'inactive'],
  ['sendrecv', true, 'sendonly'],
  ['sendonly', true, 'inactive'],
  ['recvonly', true, 'sendonly'],
  ['inactive', true, 'inactive'],
])('an offer of %s, with our hold %s, is answered %s', (offered, hold, direction) => {
  const bob = party();
  bob.received(sdp(AUDIO, `a=${offered}`));
  expect(directionIn(bob.createAnswer({ hold }))).toBe(direction);
  expect(bob).toMatchObject({
    localHold: hold,
    remoteHold: /sendonly|inactive/.test(offered),
    negotiated: { direction },
  });
});

test.each([
  [true, ['sendonly', 'recvonly'], 'recvonly'],
  ['sendonly', ['sendonly', 'recvonly'], 'recvonly'],
  ['inactive', ['inactive', 'inactive'], 'inactive'],
  ['zeroAddress', ['sendrecv', 'sendrecv'], 'recvonly'],
])('the hold %s is recognised, outlasts a refresh, and ends on resume', (hold, directions, direction) => {
  const [alice, bob] = call();
  for (const options of [{ hold }, {}]) {
    expect(exchange(alice, bob, options)).toEqual(directions);
    expect(linesOf(alice.lastSent, 'c=')).toEqual([`c=IN IP4 ${hold === 'zeroAddress' ? '0.0.0.0' : '127.0.0.1'}`]);
    expect(alice).toMatchObject({ localHold: true, remoteHold: false });
    expect(bob).toMatchObject({ localHold: false, remoteHold: true, negotiated: { direction } });
  }
  expect(exchange(alice, bob, { hold: false })).toEqual(['sendrecv', 'sendrecv']);
  expect(bob).toMatchObject({ remoteHold: false, negotiated: { direction: 'sendrecv' } });
});

test('when both hold, audio returns only after both resume (RFC 3264 §8.4)', () => {
  const [alice, bob] = call();
  exchange(alice, bob, { hold: true });
  expect(exchange(bob, alice, { hold: true })).toEqual(['inactive', 'inactive']);
  expect(exchange(alice, bob, { hold: false })).toEqual(['sendrecv', 'sendonly']);
  expect([alice.remoteHold, bob.remoteHold]).toEqual([true, false]);
  expect(exchange(bob, alice, { hold: false })).toEqual(['sendrecv', 'sendrecv']);
});

test('a peer that holds us can resume in its answer, as after a re-INVITE with no offer', () => {
  const [alice, bob] = call();
  exchange(alice, bob, { hold: true });
  alice.received(bob.createOffer());
  bob.received(alice.createAnswer({ hold: false }));
  expect(bob).toMatchObject({ remoteHold: false, negotiated: { direction: 'sendrecv' } });
});

test.each([
  [true, 'a=inactive'],
  ['inactive', 'a=inactive'],
  ['zeroAddress', 'c=IN IP4 0.0.0.0'],
])('a peer that mirrors our hold %s with %s does not hold us, even when it repeats that as an offer', (hold, line) => {
  const [alice] = call();
  alice.createOffer({ hold });
  expect(alice.received(sdp(AUDIO, line))).toEqual([]);
  expect(alice.remoteHold).toBe(false);
  alice.received(sdp(AUDIO, line));
  expect(alice.remoteHold).toBe(false);
});

test('refusing the peer’s hold undoes it', () => {
  const [alice] = call();
  alice.received(sdp(AUDIO, 'a=sendonly'));
  expect(alice.remoteHold).toBe(true);
  alice.rollback();
  expect(alice).toMatchObject({ state: 'stable', remoteHold: false });
});

test('SDP that the test wrote sets the hold, unless it only mirrors the peer', () => {
  const [alice, bob] = call();
  alice.sent(sdp(AUDIO, 'a=inactive'));
  bob.received(alice.lastSent);
  bob.sent(sdp(AUDIO, 'a=inactive'));
  bob.sent(bob.lastSent);
  expect([alice.localHold, bob.localHold]).toEqual([true, false]);
});

test('after any holds and resumes, a party receives exactly when it does not hold', () => {
  const step = fc.tuple(fc.nat(1), fc.constantFrom(true, false, undefined));
  fc.assert(
    fc.property(fc.array(step, { maxLength: 10 }), (steps) => {
      const parties = call();
      for (const [index, hold] of steps) exchange(parties[index], parties[1 - index], { hold });
      const wishes = [0, 1].map(
        (who) => steps.findLast(([index, hold]) => index === who && hold !== undefined)?.[1] ?? false,
      );
      expect(parties.map(({ localHold }) => localHold)).toEqual(wishes);
      expect(parties.map(({ remoteHold }) => remoteHold)).toEqual(wishes.toReversed());
      expect(parties.map(({ negotiated }) => !/sendrecv|recvonly/.test(negotiated.direction))).toEqual(wishes);
    }),
    { seed: 1, numRuns: 300 },
  );
});
