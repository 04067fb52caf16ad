/** How many targets each service takes, and the codes that switch it from a phone. */
export const SERVICES = {
  forwardAlways: { targets: 1, on: '*72', off: '*73' },
  forwardBusy: { targets: 1, on: '*90', off: '*91' },
  forwardNoAnswer: { targets: 1, on: '*52', off: '*53' },
  findMe: { targets: 2, on: '*21', off: '*22' },
  screenIncoming: { targets: 1, on: '*60', off: '*61' },
  screenOutgoing: { targets: 1, on: '*62', off: '*63' },
  doNotDisturb: { targets: 0, on: '*78', off: '*79' },
  busyOnBusy: { targets: 0, on: '*70', off: '*71' },
  hideIdentity: { targets: 0, on: '*30', off: '*31' },
  rejectAnonymous: { targets: 0, on: '*77', off: '*87' },
  messageWaiting: { targets: 0, on: undefined, off: undefined },
} as const;

export type Service = keyof typeof SERVICES;

export const SERVICE_NAMES = Object.keys(SERVICES) as Service[];

export function isNumber(value: unknown): value is string {
  return typeof value === 'string' && /^[\w*+.-]{1,64}$/.test(value);
}

export function fitsService(service: Service, targets: unknown): targets is string[] {
  return Array.isArray(targets) && targets.length === SERVICES[service].targets && targets.every(isNumber);
}

/** What a feature code asks for. Its targets follow it, with a star between two. None means off. */
export function readCode(number: string): { service: Service; targets: string[] | undefined } | undefined {
  for (const service of SERVICE_NAMES) {
    const { on, off } = SERVICES[service];
    if (number === off) return { service, targets: undefined };
    if (on === undefined || !number.startsWith(on)) continue;
    const targets = number === on ? [] : number.slice(on.length).split('*');
    return fitsService(service, targets) ? { service, targets } : undefined;
  }
  return undefined;
}

/** The services that are on. Only accounts have any, which bounds the table. */
export class Services {
  readonly #targets = new Map<string, readonly string[]>();
  readonly #onChange: (user: string) => void;

  constructor(onChange: (user: string) => void) {
    this.#onChange = onChange;
  }

  /** Its targets, if it is on. */
  of(user: string, service: Service): readonly string[] | undefined {
    return this.#targets.get(`${service} ${user}`);
  }

  set(user: string, service: Service, targets: readonly string[] | undefined): void {
    if (targets) this.#targets.set(`${service} ${user}`, targets);
    else this.#targets.delete(`${service} ${user}`);
    this.#onChange(user);
  }
}
