# Kamailio 5.6 with the kamailio.cfg beside this file.
#
#   sh start.sh
#   npx offhook run --dut offhook.yaml
name: kamailio
role: proxy
sip:
  host: ${SIP_HOST:-127.0.0.1}
  port: ${SIP_PORT:-5060}
  transport: ${SIP_TRANSPORT:-udp}
  # For tls and wss, name the authority here as tls.ca, or in NODE_EXTRA_CA_CERTS.
http:
  baseUrl: http://127.0.0.1:${HTTP_PORT:-5060}/

# The config takes any user. The more accounts, the more specs run side by side.
accounts:
  - { range: 1001-1099, password: "${SIP_PASSWORD:-secret}" }

features:
  auth: true
  forking: true
  recordRoute: true
  messaging: true
  events: true
  presence: true # only under start.sh
  diversion: true
  assertedIdentity: true
  privacy: true

numbers:
  unassigned: "9999"
  redirectPrefix: "*8"

timers:
  noAnswer: 4s # NO_ANSWER_MS in the config
  sessionInterval: 10s # The config sets no minimum, and the default would make a run last 90 s.

services:
  forwardAlways:
    on: { http: { method: PUT, url: "users/{user}/forwardAlways/{target}" } }
    off: { http: { method: DELETE, url: "users/{user}/forwardAlways" } }
  forwardBusy:
    on: { http: { method: PUT, url: "users/{user}/forwardBusy/{target}" } }
    off: { http: { method: DELETE, url: "users/{user}/forwardBusy" } }
  forwardNoAnswer:
    on: { http: { method: PUT, url: "users/{user}/forwardNoAnswer/{target}" } }
    off: { http: { method: DELETE, url: "users/{user}/forwardNoAnswer" } }
  findMe:
    on: { http: { method: PUT, url: "users/{user}/findMe/{target}/{target2}" } }
    off: { http: { method: DELETE, url: "users/{user}/findMe" } }
  screenIncoming:
    on: { http: { method: PUT, url: "users/{user}/screenIncoming/{target}" } }
    off: { http: { method: DELETE, url: "users/{user}/screenIncoming" } }
  screenOutgoing:
    on: { http: { method: PUT, url: "users/{user}/screenOutgoing/{target}" } }
    off: { http: { method: DELETE, url: "users/{user}/screenOutgoing" } }
  doNotDisturb:
    on: { http: { method: PUT, url: "users/{user}/doNotDisturb" } }
    off: { http: { method: DELETE, url: "users/{user}/doNotDisturb" } }
  rejectAnonymous:
    on: { http: { method: PUT, url: "users/{user}/rejectAnonymous" } }
    off: { http: { method: DELETE, url: "users/{user}/rejectAnonymous" } }

knownDeviations: known-deviations.yaml
