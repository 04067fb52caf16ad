import { DEVICES } from '#reference';
import { describe, expect, onTestFinished, test } from 'vitest';

describe.for(Object.keys(DEVICES))('the %s', (name) => {
  const start = DEVICES[name];

  test.for(['0.0.0.0', '::', '', 'localhost'])('does not bind "%s"', async (host) => {
    await expect(start({ host })).rejects.toThrow(`only a loopback address, such as 127.0.0.1 or ::1, not "${host}".`);
  });

  test('is named for what it is, and says where it listens', async () => {
    const device = await start({ host: '127.0.0.1' });
    onTestFinished(() => device.close());
    expect(device.profile().name).toBe(`embedded-${name}`);
    expect(device.listeners.slice(0, 3)).toEqual(
      ['udp', 'tcp', 'ws'].map(
        (transport) => `${name} on ${transport} 127.0.0.1:${device.profile(transport).sip.port}`,
      ),
    );
  });
});
