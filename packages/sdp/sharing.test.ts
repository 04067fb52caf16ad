import { describe, expect, it, vi } from 'vitest';
import { parseShared } from './parse-shared.ts';
import { parseSdp } from './parse.ts';
import { MAX_REMEMBERED, MAX_REMEMBERED_LENGTH, remembered } from './remembered.ts';
import { cryptoLine, directionIn, keysIn, linesOf, party, partyWith, sdp, versionIn } from './testing/sdp.ts';

describe('calls that are alike', () => {
  it('keep their own origins, ports, holds and versions', () => {
    const calls = [1, 2].map((id) => partyWith({ sessionId: id, portOf: () => ({ port: id * 1000 }) }));
    const offers = calls.map((call) => call.createOffer());
    calls.forEach((call, index) => call.received(sdp(`m=audio ${5000 + index} RTP/AVP 0`)));
    calls[0]?.createOffer({ hold: true, codecs: ['G722'] });

    expect(calls.map((call) => call.negotiated?.remote.port)).toEqual([5000, 5001]);
    expect(calls.map((call) => call.stream('audio')?.localPort)).toEqual([1000, 2000]);
    expect(calls.map((call) => call.localHold)).toEqual([true, false]);
    expect(calls.map((call) => directionIn(call.lastSent ?? ''))).toEqual(['sendonly', 'sendrecv']);
    expect(calls.map((call) => versionIn(call.lastSent ?? ''))).toEqual(['2', '1']);
    expect(calls[1]?.lastSent).toBe(offers[1]);
    expect(partyWith({ sessionId: 1, portOf: () => ({ port: 1000 }) }).createOffer()).toBe(offers[0]);
  });

  it('cannot be spoiled through what another has agreed', () => {
    const call = party();
    call.createOffer();
    call.received(sdp('m=audio 5000 RTP/AVP 0'));
    expect(() => Object.assign(call.negotiated?.codec ?? {}, { name: 'PCMA' })).toThrow(TypeError);
  });

  it('each have new keys', () => {
    const keys = [1, 2].flatMap(() => keysIn(partyWith({ srtp: 'require' }).createOffer()));
    expect(new Set(keys.map((key) => key.toString('hex'))).size).toBe(12);
  });

  it('are each told of a flaw, whatever became of the last list', () => {
    const offer = sdp('m=audio 5000 RTP/AVP 0 96');
    expect(party().received(offer).splice(0)).toHaveLength(1);
    expect(party().received(offer)).toHaveLength(1);
  });

  it('follow a list of codecs that was changed in place', () => {
    const codecs = ['PCMU'];
    party(codecs).createOffer();
    codecs[0] = 'PCMA';
    expect(linesOf(party(codecs).createOffer(), 'm=')).toEqual(['m=audio 4000 RTP/AVP 8 101']);
  });
});

describe('parseShared', () => {
  it.each([
    sdp('m=audio PORT RTP/AVP 0 96', 'm=video 6000 RTP/AVP 31'),
    sdp('m=audio 0 RTP/AVP 0', 'm=audio PORT RTP/AVP 0'),
    sdp('m=audio PORT  RTP/AVP 0'),
    sdp('m=audio PORT RTP/AVP 0').replace('IP4', 'IP6'),
    sdp(...Array<string>(16).fill('q=1'), 'm=audio PORT RTP/AVP \0', 'm=audio 7 RTP/AVP 0'),
  ])('reads %j as parseSdp does', (pattern) => {
    for (const port of ['5000', '5002', '0', '65536']) {
      const text = pattern.replace('PORT', port);
      expect({ ...parseShared(text), origin: undefined }).toEqual({ ...parseSdp(text), origin: undefined });
    }
  });
});

describe('remembered', () => {
  function timesWorked(...texts: string[]): number {
    const work = vi.fn((text: string) => text.length);
    const lengthOf = remembered(work);
    expect(texts.map((text) => lengthOf(text))).toEqual(texts.map((text) => text.length));
    return work.mock.calls.length;
  }

  it('keeps only the latest results', () => {
    const others = Array.from({ length: MAX_REMEMBERED }, (_, index) => String(index));
    expect(timesWorked('a', ...others.slice(1), 'a')).toBe(MAX_REMEMBERED);
    expect(timesWorked('a', ...others, 'a')).toBe(MAX_REMEMBERED + 2);
  });

  it('keeps neither keys nor long texts', () => {
    for (const text of [sdp(cryptoLine(1, 1)), sdp('k=clear:secret'), 'a'.repeat(MAX_REMEMBERED_LENGTH + 1)])
      expect(timesWorked(text, text)).toBe(2);
  });
});
