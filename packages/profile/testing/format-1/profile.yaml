# Format 1 with every key. The files in this folder never change: every release must read them.
$schema: ../../../../schemas/profile.schema.json
format: 1
name: Zürich lab
role: b2bua
sip:
  host: pbx.example.com
  port: 5061
  transport: tls
  domain: example.com
  user: 0100
  outboundProxy: sips:sbc.example.com:5061;lr
  path: /ws
  rport: false
  probe: no
  dns: [192.0.2.53, "[::1]:5353"]
  local: { host: 127.0.0.1, port: 5070-5090 }
  advertised: { host: "[2001:db8::1]", port: 15070 }
  tls:
    ca: certificate.pem
    cert: certificate.pem
    key: test-only-key.pem
    passphrase: test-only
    verify: false
    servername: sip.example.com
http:
  baseUrl: https://pbx.example.com/api/
  user: admin
  password: "${HTTP_PASSWORD:-fallback}"
  tls: { ca: certificate.pem }
  local: { host: "::1" }
accounts:
  - { user: 0044123, password: 1e3, authUser: alice@example.com, displayName: Alice Müller, domain: example.org }
  - { range: 0098-0100, password: "${SIP_PASSWORD}-{user}", authUser: "id{user}" }
  - { csv: accounts.csv, encoding: windows-1252, password: "$${kept}" }
features: { auth: true, forking: false, recordRoute: true, messaging: true, events: false, voicemail: true }
numbers: { answer: 0600, unassigned: 9999, redirectPrefix: "*30" }
allowDisruptive: true
settings: settings.yaml
