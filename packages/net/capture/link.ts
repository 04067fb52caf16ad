import { LINK_RAW_IP } from './wire.ts';

const ETHERTYPE_IPV4 = 0x0800;
const ETHERTYPE_IPV6 = 0x86dd;
const ETHERTYPES_VLAN = [0x8100, 0x88a8, 0x9100];
const VLAN_TAG = 4;
const ETHERTYPE_PPPOE = 0x8864;
const PPPOE_HEADER = 6;
const PPP_IPV4 = 0x0021;
const PPP_IPV6 = 0x0057;

interface LinkLayout {
  readonly headerSize: number;
  /** Where the EtherType is. Without one, the IP header's own version tells. */
  readonly typeAt?: number;
}

const LAYOUTS: ReadonlyMap<number, LinkLayout> = new Map([
  [0, { headerSize: 4 }], // BSD loopback
  [1, { headerSize: 14, typeAt: 12 }], // Ethernet
  [12, { headerSize: 0 }], // raw IP, as older files number it
  [LINK_RAW_IP, { headerSize: 0 }],
  [108, { headerSize: 4 }], // OpenBSD loopback
  [113, { headerSize: 16, typeAt: 14 }], // Linux cooked (SLL)
  [228, { headerSize: 0 }], // raw IPv4
  [229, { headerSize: 0 }], // raw IPv6
  [276, { headerSize: 20, typeAt: 0 }], // Linux cooked, version 2
]);

/** The IP packet in a frame, if the link type is known and the frame holds one. */
export function stripLinkLayer(linkType: number, frame: Buffer): Buffer | undefined {
  const layout = LAYOUTS.get(linkType);
  if (!layout || frame.length < layout.headerSize) return undefined;
  let start = layout.headerSize;
  if (layout.typeAt === undefined) return frame.subarray(start);
  let type = frame.readUInt16BE(layout.typeAt);
  while (ETHERTYPES_VLAN.includes(type) && start + VLAN_TAG <= frame.length) {
    type = frame.readUInt16BE(start + 2);
    start += VLAN_TAG;
  }
  if (type === ETHERTYPE_PPPOE) return stripPppoe(frame.subarray(start));
  return type === ETHERTYPE_IPV4 || type === ETHERTYPE_IPV6 ? frame.subarray(start) : undefined;
}

// RFC 2516 §6
function stripPppoe(bytes: Buffer): Buffer | undefined {
  const start = PPPOE_HEADER + 2;
  const protocol = bytes.length < start ? undefined : bytes.readUInt16BE(PPPOE_HEADER);
  return protocol === PPP_IPV4 || protocol === PPP_IPV6 ? bytes.subarray(start) : undefined;
}
