const KEYS = ['party', 'method', 'status', 'to', 'inDialog', 'when', 'nth'];

function among(wanted, value) {
  return wanted === undefined || [wanted].flat().includes(value);
}

function hasStatus(wanted, status) {
  return [wanted].flat().some((each) => each === status || each === `${Math.floor(status / 100)}xx`);
}

/** A test of packets. With `nth`, it counts transactions, so that a retransmission shares its original's fate. */
export function filterOf(filter) {
  const unknown = Object.keys(filter).find((key) => !KEYS.includes(key));
  if (unknown) throw new Error(`A sabotage's filter has no key ${unknown}.`);
  const { party, method, status, to, inDialog, when, nth } = filter;
  const seen = [];
  return (packet) => {
    const { message } = packet;
    if (!among(party, packet.party)) return false;
    if (method !== undefined && !(message.isRequest && among(method, message.method))) return false;
    if (status !== undefined && !(message.isResponse && hasStatus(status, message.status))) return false;
    if (to !== undefined && !(message.isResponse && among(to, message.cseq?.method))) return false;
    if (inDialog !== undefined && inDialog !== (message.to?.tag !== undefined)) return false;
    if (when && !when(message)) return false;
    if (nth === undefined) return true;
    const transaction = `${message.via?.branch} ${message.header('CSeq')}`;
    if (!seen.includes(transaction)) seen.push(transaction);
    return among(nth, seen.indexOf(transaction) + 1);
  };
}
