import { isIP } from 'node:net';
import { formatAddress, type Address, type MessageEntry } from '#core';
import { isLoopback } from '#net';
import type { DeviceInfo } from '../meta.ts';
import { partyName } from '../text.ts';
import { isBoundTo, plainHost, type Exchange } from './exchanges.ts';

export interface Lane {
  readonly title: string;
  readonly subtitle: string;
  readonly kind: 'party' | 'device' | 'remote';
}

const MAX_LANES = 12;
const FIRST_EPHEMERAL_PORT = 32_768;

/** Decides which lane of a ladder each end of a message belongs to. */
export class Lanes {
  readonly #lanes = new Map<string, Lane>();
  /** The first message from each local address. */
  readonly #locals = new Map<string, MessageEntry>();
  /** The first message to or from each remote address. */
  readonly #remotes = new Map<string, MessageEntry>();
  readonly #device: DeviceInfo | undefined;
  readonly #deviceAddress: Address | undefined;

  constructor(exchanges: readonly Exchange[], device: DeviceInfo | undefined) {
    for (const { message, receipt } of exchanges) {
      for (const entry of receipt ? [message, receipt] : [message]) {
        if (!this.#locals.has(keyOf(entry.local))) this.#locals.set(keyOf(entry.local), entry);
      }
      if (!receipt && !this.#remotes.has(keyOf(message.remote))) this.#remotes.set(keyOf(message.remote), message);
    }
    this.#device = device;
    this.#deviceAddress = device && locate(device, [...this.#remotes.values()]);
  }

  /** The first party, then all that is not ours, then the other parties: caller, device, callee. */
  inOrder(): Lane[] {
    const lanes = [...this.#lanes.values()];
    const ofKind = (kind: Lane['kind']): Lane[] => lanes.filter((lane) => lane.kind === kind);
    const parties = ofKind('party');
    return [...parties.slice(0, 1), ...ofKind('device'), ...ofKind('remote'), ...parties.slice(1)];
  }

  /** The lane of a party that has sent or received something. */
  find(party: string): Lane | undefined {
    return this.#lanes.get(`party ${party}`);
  }

  near({ party, local }: MessageEntry): Lane {
    return this.#lane(`party ${party}`, { kind: 'party', title: partyName(party), subtitle: formatAddress(local) });
  }

  far({ message, receipt }: Exchange): Lane {
    if (receipt) return this.near(receipt);
    const remote = this.#serviceBehind(message);
    if (this.#device && this.#isDevice(remote)) {
      return this.#lane('device', { kind: 'device', title: this.#device.name, subtitle: this.#device.address });
    }
    const owner = [...this.#locals.values()].find(
      ({ party, local }) => party !== message.party && isBoundTo(local, message.remote),
    );
    if (owner) return this.near(owner);
    const title = formatAddress(remote);
    return this.#lane(`remote ${title}`, { kind: 'remote', title, subtitle: '' });
  }

  /** A port that a peer merely sends from stands for the service on that host: the device, or one that we called. */
  #serviceBehind({ remote }: MessageEntry): { readonly host: string; readonly port?: number } {
    const host = plainHost(remote.host);
    const first = this.#remotes.get(keyOf(remote));
    const ephemeral =
      first?.direction === 'received' && (first.transport !== 'udp' || remote.port >= FIRST_EPHEMERAL_PORT);
    if (!ephemeral) return { host, port: remote.port };
    if (host === this.#deviceAddress?.host) return this.#deviceAddress;
    for (const { direction, remote: called } of this.#remotes.values()) {
      if (direction === 'sent' && plainHost(called.host) === host) return { host, port: called.port };
    }
    return { host };
  }

  /** Every port of a device's host is the device, except on loopback, where every program has the same host. */
  #isDevice({ host, port }: { readonly host: string; readonly port?: number }): boolean {
    if (host !== this.#deviceAddress?.host) return false;
    return port === this.#deviceAddress.port || !isLoopback(host);
  }

  #lane(key: string, lane: Lane): Lane {
    const known = this.#lanes.get(key);
    if (known) return known;
    if (this.#lanes.size >= MAX_LANES - 1 && key !== 'others' && key !== 'device') {
      return this.#lane('others', { kind: 'party', title: 'others', subtitle: '' });
    }
    this.#lanes.set(key, lane);
    return lane;
  }
}

function keyOf({ host, port }: Address): string {
  return `${plainHost(host)} ${port}`;
}

/** A profile may give a host name, and DNS the port; the device is then where the first signalling went. */
function locate({ address }: DeviceInfo, firstContacts: readonly MessageEntry[]): Address | undefined {
  const match = /^(?:\[(.+)\]|([^:]+))(?::(\d+))?$/.exec(address);
  const host = plainHost(match?.[1] ?? match?.[2] ?? address);
  const port = match?.[3] === undefined ? undefined : Number(match[3]);
  if (isIP(host) && port !== undefined) return { host, port };
  const contact = firstContacts.find(
    ({ protocol, remote }) =>
      protocol !== 'http' && (port ?? remote.port) === remote.port && (!isIP(host) || plainHost(remote.host) === host),
  );
  return contact && { host: plainHost(contact.remote.host), port: contact.remote.port };
}
