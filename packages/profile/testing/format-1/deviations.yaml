# Frozen: a file of format 1 must read the same in every later release.
$schema: ./node_modules/offhook/schemas/deviations.schema.json
format: 1
deviations:
  - id: SIP-UA-003
    rule: RFC 3261 §15.1.2
    evidence: >-
      A BYE for an unknown call gets 200.
      Vendor ticket 4711.
    match: 481
  - id: sip-reg-007
    evidence: The 200 to a fetch has no Contact.
    match:
      - has no Contact
      - "Expected: a Contact"
    transports: [tcp, tls]
    intermittent: true
  - id: LAB-1
    evidence: It never answers.
