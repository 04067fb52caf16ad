# baresip 1.0 with the config and the account beside this file.
#
#   baresip -4 -f .
#   npx offhook run --dut offhook.yaml
name: baresip
role: ua
sip:
  host: 127.0.0.1
  port: 5070
  transport: ${SIP_TRANSPORT:-udp}
  user: phone # It answers by itself.

# No numbers.ringing: that needs a second account, and a call to one makes it the account that the triggers act on.
numbers:
  unassigned: nobody

# The httpd module runs the command in the query. Each acts on the latest call, so specs run one at a time.
http:
  baseUrl: http://127.0.0.1:8070/
triggers:
  call: { http: { url: "?/dial%20{uri}" } }
  hangUp: { http: { url: "?/hangup" } }
  hold: { http: { url: "?/hold" } }
  resume: { http: { url: "?/resume" } }

# Some of these cases crash it: see SIP-FUZZ-004 in the known deviations.
fuzz:
  skip: [REFER Refer-To]

knownDeviations: known-deviations.yaml
