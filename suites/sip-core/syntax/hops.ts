import type { MessageBuilder, SipMessage } from 'offhook';

type Hop = (transport: string, name: string) => string;

/** Writes more after the request's Via. Each `hop` is a Via value with the party's own address, so nothing goes astray. */
export function withEarlierHops(request: MessageBuilder, write: (hop: Hop) => string): MessageBuilder {
  return request.tamper((text) =>
    text.replace(
      /^Via: \S+ ([^;]+);branch=([^;\r]+).*/m,
      (row, address: string, branch: string) =>
        row + write((transport, name) => `SIP/2.0/${transport} ${address};branch=${branch}.${name}`),
    ),
  );
}

/** The names of the hops below the top Via, in order. */
export function earlierHopsIn(message: SipMessage | undefined): (string | undefined)[] {
  return (message?.headers('Via') ?? []).slice(1).map((via) => /branch=[^;]*\.(\w+)/.exec(via)?.[1]);
}
