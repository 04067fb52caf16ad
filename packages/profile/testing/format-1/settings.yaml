format: 1
timeout: 10s
delay: { random: [0, 50ms] }
failOnWarning: true
constants: { RING: 1.5s, SHORT: 200 }
outputs: { Timeout: FAILED, Transport Failure: FAILED, busy: WARNING }
log:
  categories: [sent, received, callStates]
  channels: [alice, Zoë]
  timestamps: false
sip:
  disableTcp: true
  preferredQop: auth-int
  warningsAsErrors: true
  lenient: true
  clearQueue: true
  queueLimit: 50
  t1: 250ms
  t2: 2s
  t4: 2500
  retransmit: false
  autoTrying: false
  answerOptions: false
  registerExpires: 3600
  codecs: [opus, G722, PCMA]
functions:
  sendRequest: { clearQueue: true, transport: lastReceived, t1: 1s, t2: 8000, retransmit: true, qop: auth, autoAck: false }
  sendResponse: { transport: tcp }
  waitResponse: { timeout: { constant: RING }, ignoreSdp: true, lenient: false, resolve: { Timeout: SUCCESS } }
  register: { expires: 2min }
  subscribe: { expires: 0 }
  makeCall: { reliable: true, sessionExpires: 1800, followRedirects: false }
  receiveCall: { ringFor: { expression: $rings * 1000 }, reliable: false }
  endCall: { delay: 100 }
