// The embedded PBX with a real softphone as one of its phones.
import { expect } from 'offhook';
import { startPbx } from '../../packages/reference/pbx/index.ts';
import { expectAudioBothWays, KEY_TIMES } from './harness/baresip-audio.ts';
import { expectPass, test } from './harness/lab.ts';

test.for(['udp', 'tcp'])(
  'over %s, baresip registers, calls through the PBX and has audio',
  async (transport, { rig, peers, onTestFinished }) => {
    const pbx = await startPbx({ host: '127.0.0.1' });
    onTestFinished(() => pbx.close());
    const { sip, accounts } = pbx.profile(transport);
    const alice = await rig.open('alice', sip);
    await alice.register();
    const { password } = accounts[0];
    const phone = await peers.baresip({ user: '1100', registrar: sip, password, transport, modules: ['sndfile'] });

    await Promise.all([phone.command('dial', alice.user), alice.receiveCall()]);
    await phone.event('CALL_ESTABLISHED');
    await expectAudioBothWays(alice, phone, '159');
    await alice.generateDtmf('7', { ...KEY_TIMES, transmission: 'event' });
    expect((await phone.event('CALL_DTMF_START')).param).toBe('7');
    await Promise.all([phone.command('hangup'), alice.waitEndCall()]);
    await phone.event('CALL_CLOSED');

    await alice.makeCall('1100').hold().resume().endCall();
    await phone.event('CALL_CLOSED');
    await expectPass(rig);
  },
);
