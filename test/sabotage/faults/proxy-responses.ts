import { fault } from '../fault.ts';

const atAlice = (filter, change) => (wire) => wire.toParty({ party: 'alice', to: 'INVITE', ...filter }, change);

/** Hands the caller a response of the callee's as the device would: less the top Via. */
function passedOn(wire, filter) {
  wire.toParty({ party: 'alice', status: 100, to: 'INVITE' }, (toAlice) =>
    wire.toDevice({ to: 'INVITE', ...filter }, ({ message }) =>
      toAlice.forge(String(message).replace(/^Via: .*\r\n/m, '')),
    ),
  );
}

/** Gives the caller, as the failure of a fork, the status of the branch that failed first or last. */
function choosing(pick) {
  return (wire) => {
    const statuses = new Map();
    wire.toDevice({ status: ['4xx', '5xx', '6xx'], to: 'INVITE' }, ({ message: { callId, status } }) =>
      statuses.set(callId, [...(statuses.get(callId) ?? []), status]),
    );
    atAlice({ when: ({ callId, status }) => status >= 400 && statuses.has(callId) }, (packet) =>
      packet.setStatus(statuses.get(packet.message.callId).at(pick)),
    )(wire);
  };
}

export default [
  fault('lets the other branches ring on', {
    caughtBy: { 'SIP-PROXY-007': /no CANCEL came/, 'SIP-PROXY-009': /the wait for a CANCEL/ },
    act: (wire) => wire.toParty({ method: 'CANCEL' }, (packet) => packet.answer(200)),
  }),
  fault("passes on a branch's failure at once", {
    caughtBy: { 'SIP-PROXY-008': /answered with 486/, 'SIP-PROXY-042': /487 .* came, and should not have/ },
    act: (wire) => passedOn(wire, { status: [486, 487] }),
  }),
  fault('keeps only the top Via of a response', {
    caughtBy: { 'SIP-PROXY-026': /the branches in the Vias/ },
    act: atAlice({ status: 486 }, (packet) => packet.setHeader('Via', packet.message.headers('Via')[0])),
  }),
  fault("passes on the callee's 100", {
    caughtBy: { 'SIP-PROXY-027': /100 .* came, and should not have/ },
    act: (wire) => passedOn(wire, { status: 100 }),
  }),
  fault('drops a provisional response that it does not know', {
    caughtBy: { 'SIP-PROXY-028': /no 188 came/ },
    act: atAlice({ status: 188 }, (packet) => packet.drop()),
  }),
  fault('turns an unknown status into that of its class', {
    caughtBy: { 'SIP-PROXY-029': /to have the status 477/ },
    act: atAlice({ status: 477 }, (packet) => packet.setStatus(400)),
  }),
  fault('takes the body out of a failure', {
    caughtBy: { 'SIP-PROXY-030': /have a body/ },
    act: atAlice({ status: 403 }, (packet) => packet.setBody('').removeHeader('Content-Type')),
  }),
  fault('gives responses a To tag of its own', {
    caughtBy: { 'SIP-PROXY-031': /the To tag of the 180/ },
    act: atAlice({ status: [180, 200] }, (packet) => packet.replace(/^(To: .*;tag=)/m, '$1own')),
  }),
  fault("passes on the callee's 503", {
    caughtBy: { 'SIP-PROXY-032': /stands for the callee's 503/ },
    act: atAlice({ status: 500 }, (packet) => packet.setStatus(503)),
  }),
  fault('chooses the first failure of a fork', {
    caughtBy: { 'SIP-PROXY-033': /status 603/, 'SIP-PROXY-034': /status 403/, 'SIP-PROXY-035': /status 415/ },
    act: choosing(0),
  }),
  fault('chooses the last failure of a fork', {
    caughtBy: { 'SIP-PROXY-034': /status 403/, 'SIP-PROXY-035': /status 415/ },
    act: choosing(-1),
  }),
  fault('passes on the challenge of one branch only', {
    caughtBy: { 'SIP-PROXY-036': /Proxy-Authenticate/ },
    act: atAlice({ status: 401 }, (packet) => packet.removeHeader('Proxy-Authenticate')),
  }),
  fault('passes on only the first 2xx', {
    caughtBy: { 'SIP-PROXY-037': /no matching 200 came/, 'SIP-PROXY-038': /did not come again/ },
    act(wire) {
      let count = 0;
      atAlice({ status: 200 }, (packet) => ++count > 1 && packet.drop())(wire);
    },
  }),
  fault('acknowledges a 2xx itself', {
    caughtBy: { 'SIP-PROXY-039': /ACK came, and should not have/ },
    act: (wire) =>
      wire.toDevice({ party: 'bob', status: 200, to: 'INVITE' }, (packet) =>
        packet.forgeBack(
          String(packet.message)
            .replace(/^.*/, `ACK ${wire.party('bob').contact} SIP/2.0\r\nMax-Forwards: 70`)
            .replace(/^(CSeq: \d+) INVITE/m, '$1 ACK'),
        ),
      ),
  }),
];
