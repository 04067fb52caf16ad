import { UsageError } from '#core';
import { chooseVictim } from './deadlock.ts';
import { checkWhole, Share, type Shard } from './share.ts';

export interface PoolOptions {
  /** How many there are. A lease is an index into the profile's accounts. */
  readonly accounts: number;
  /** How many tests may run at once, whatever the accounts allow. */
  readonly maxSeats?: number | undefined;
  readonly shard?: Shard | undefined;
}

/** A test's place in the pool. Only the pool changes it. */
export interface PoolSeat {
  readonly held: Set<number>;
  /** How many of the free accounts are kept for it. Which ones is decided when it leases them. */
  reserved: number;
  readonly onSeated: () => void;
}

export interface Reply {
  grant(indexes: number[]): void;
  refuse(error: unknown): void;
}

interface Request {
  readonly seat: PoolSeat;
  /** With the named ones. */
  readonly count: number;
  readonly named: readonly number[];
  readonly reply: Reply;
}

const SEAT_SIZE = 4;

/** Who has which account and who is next. It has no clock and no transport. Callbacks must not call back into it. */
export class AccountPool {
  readonly #share: Share;
  readonly #seatSize: number;
  readonly #maxSeats: number;
  /** Least recently used first. */
  readonly #free: Set<number>;
  readonly #queued = new Set<PoolSeat>();
  readonly #seated = new Set<PoolSeat>();
  #requests: Request[] = [];

  constructor({ accounts, maxSeats = Infinity, shard }: PoolOptions) {
    if (maxSeats !== Infinity) checkWhole(maxSeats, 1, 'maxSeats');
    this.#share = new Share(accounts, shard);
    this.#free = new Set(this.#share.indexes);
    this.#seatSize = Math.min(SEAT_SIZE, this.#free.size);
    this.#maxSeats = maxSeats;
  }

  /** Queues for a seat. `onSeated` may be called before this returns. */
  join(onSeated: () => void): PoolSeat {
    const seat = { held: new Set<number>(), reserved: 0, onSeated };
    this.#queued.add(seat);
    this.#settle();
    return seat;
  }

  lease(seat: PoolSeat, count: number, reply: Reply): void {
    this.#request({ seat, count, named: [], reply });
  }

  leaseExact(seat: PoolSeat, index: number, reply: Reply): void {
    this.#request({ seat, count: 1, named: [index], reply });
  }

  /** As one request, so that the seat never waits with a part of it. Cut down to what the seat could ever get. */
  leaseMany(seat: PoolSeat, wished: readonly number[], others: number, reply: Reply): void {
    const claim = this.#claimOf(seat);
    const named = [...new Set(wished)].filter(
      (index) => this.#share.has(index) && !seat.held.has(index) && !claim.named.includes(index),
    );
    const room = this.#share.indexes.length - seat.held.size - claim.count;
    this.#request({ seat, count: Math.max(named.length, Math.min(named.length + others, room)), named, reply });
  }

  /** Accounts that the seat does not hold are ignored: by now they may be another test's. */
  release(seat: PoolSeat, indexes: Iterable<number>): void {
    for (const index of indexes) {
      if (!seat.held.delete(index)) continue;
      this.#free.add(index);
      if (!this.#isWaiting(seat) && this.#shortfall(seat) > 0) seat.reserved += 1;
    }
    this.#settle();
  }

  /** Frees all that the seat has, and forgets what it waits for. */
  leave(seat: PoolSeat): void {
    this.#queued.delete(seat);
    this.#seated.delete(seat);
    this.#requests = this.#requests.filter((request) => request.seat !== seat);
    this.release(seat, [...seat.held]);
  }

  #request(request: Request): void {
    try {
      this.#check(request);
    } catch (error) {
      return request.reply.refuse(error);
    }
    const { seat, count } = request;
    if (count <= seat.reserved && this.#isNamedFree(request)) {
      seat.reserved -= count;
      return this.#grant(request);
    }
    // A waiting seat keeps no reservation, so two seats that both need more cannot block each other with theirs.
    seat.reserved = 0;
    this.#requests.push(request);
    this.#settle();
  }

  #check({ seat, count, named }: Request): void {
    if (!this.#seated.has(seat)) throw new UsageError('Accounts can be leased only while the test has its seat.');
    checkWhole(count, 0, 'The number of accounts to lease');
    const claim = this.#claimOf(seat);
    const claimed = new Set(claim.named);
    for (const index of named) {
      this.#share.checkHas(index);
      if (seat.held.has(index) || claimed.has(index)) {
        throw new UsageError(
          `The test already has the profile's account number ${index + 1}. Ask for named accounts first, once each.`,
        );
      }
    }
    this.#share.checkEnough(seat.held.size + claim.count + count);
  }

  #settle(): void {
    do this.#serveRequests();
    while (this.#refuseDeadlock());
    // Running tests come first: their clocks are ticking, and those of queued tests are not.
    if (this.#requests.length > 0) return;
    for (const seat of this.#seated) {
      if (this.#shortfall(seat) > 0) seat.reserved += Math.min(this.#shortfall(seat), this.#spare());
    }
    for (const seat of this.#queued) {
      if (this.#seated.size >= this.#maxSeats || this.#spare() < this.#seatSize) return;
      this.#queued.delete(seat);
      this.#seated.add(seat);
      seat.reserved = this.#seatSize;
      seat.onSeated();
    }
  }

  /** A later request may pass an earlier one: its test may have to finish before the earlier one can be served. */
  #serveRequests(): void {
    for (const request of this.#requests) {
      if (request.count > this.#spare() || !this.#isNamedFree(request)) continue;
      this.#requests = this.#requests.filter((other) => other !== request);
      this.#grant(request);
    }
  }

  #refuseDeadlock(): boolean {
    if (this.#requests.length === 0) return false;
    const holders = [...this.#seated].filter((seat) => seat.held.size + seat.reserved > 0);
    if (!holders.every((seat) => this.#isWaiting(seat))) return false;
    const claims = [...new Set(this.#requests.map(({ seat }) => seat))].map((seat) => this.#claimOf(seat));
    const victim = chooseVictim(claims, this.#share.indexes.length);
    if (!victim) return false;
    const error = new UsageError(
      `Deadlock over accounts: this test holds ${victim.held.size} and waits for ${victim.count} more, while every ` +
        'other test that holds any is waiting too. Ask for all parties in one call, or add accounts to the profile.',
    );
    const refused = this.#requests.filter(({ seat }) => seat === victim.seat);
    this.#requests = this.#requests.filter(({ seat }) => seat !== victim.seat);
    for (const { reply } of refused) reply.refuse(error);
    return true;
  }

  #grant({ seat, count, named, reply }: Request): void {
    for (const index of named) this.#free.delete(index);
    const indexes = [...named, ...this.#leastRecentlyUsed(count - named.length)];
    for (const index of indexes) {
      this.#free.delete(index);
      seat.held.add(index);
    }
    reply.grant(indexes);
  }

  /** An account that a test waits for by name comes last. */
  #leastRecentlyUsed(count: number): number[] {
    const wanted = new Set(this.#requests.flatMap(({ named }) => named));
    const chosen: number[] = [];
    for (const index of this.#free) {
      if (chosen.length === count) break;
      if (!wanted.has(index)) chosen.push(index);
    }
    return [...chosen, ...[...wanted].filter((index) => this.#free.has(index))].slice(0, count);
  }

  #claimOf(seat: PoolSeat): { seat: PoolSeat; held: Set<number>; count: number; named: number[] } {
    const own = this.#requests.filter((request) => request.seat === seat);
    const count = own.reduce((sum, request) => sum + request.count, 0);
    return { seat, held: seat.held, count, named: own.flatMap(({ named }) => named) };
  }

  /** Free accounts that no seat has reserved. */
  #spare(): number {
    return [...this.#seated].reduce((spare, seat) => spare - seat.reserved, this.#free.size);
  }

  #shortfall(seat: PoolSeat): number {
    return this.#seatSize - seat.held.size - seat.reserved;
  }

  #isWaiting(seat: PoolSeat): boolean {
    return this.#requests.some((request) => request.seat === seat);
  }

  #isNamedFree({ named }: Request): boolean {
    return named.every((index) => this.#free.has(index));
  }
}
