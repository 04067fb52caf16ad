# Where baresip 1.0.0 departs from an RFC. In each, baresip itself is at fault, not the config beside this file.
format: 1
deviations:
  - id: SIP-UA-008
    rule: RFC 3261 §8.2.2.1
    evidence: baresip 1.0.0. An INVITE to nosuchscheme:phone gets 404, in place of 416.
    match: 404 Not Found (INVITE) to have the status 416
  - id: SIP-UA-011
    rule: RFC 3261 §8.2.2.3
    evidence: >-
      baresip 1.0.0. An INVITE with two Require rows, each with an unknown option, gets a 420 whose Unsupported has only
      the first.
    match: Unsupported, "no-such-first", is
  - id: SIP-UA-012
    rule: RFC 3261 §8.2.2.3; RFC 3261 §12.2.2
    evidence: baresip 1.0.0. A re-INVITE that requires an unknown option gets 200. A first INVITE gets 420.
    match: 200 OK (INVITE) to have the status 420
  - id: SIP-UA-015
    rule: RFC 3261 §8.2.3
    evidence: baresip 1.0.0. An INVITE with a required body of an unknown type gets 500, in place of 415.
    match: 500 Call Error (INVITE) to have the status 415
  - id: SIP-UA-016
    rule: RFC 3261 §8.2.3
    evidence: >-
      baresip 1.0.0. An INVITE whose SDP is marked with an unknown Content-Encoding is answered, in place of 415.
    match: 200 Answering (INVITE) to have the status 415
  - id: SIP-UA-026
    rule: RFC 3261 §11.2
    evidence: >-
      baresip 1.0.0. The 200 to OPTIONS has Allow and Supported, but no Accept, Accept-Encoding or Accept-Language.
    match: lacks Accept, Accept-Encoding, Accept-Language
  - id: SIP-UA-047
    rule: RFC 3261 §12.2.1.1
    evidence: >-
      baresip 1.0.0. After an INVITE whose Record-Route has no lr, the BYE has the caller's Contact as its Request-URI,
      in place of the router.
    match: the Request-URI of the BYE
  - id: SIP-UA-053
    rule: RFC 3261 §13.3.1.4
    evidence: baresip 1.0.0. The 200 to an INVITE has Allow, but no Supported.
    match: the 2xx lacks Supported
  - id: SIP-UA-071
    rule: RFC 3264 §6
    evidence: baresip 1.0.0. An offer with a start time in its t= line is answered with t=0 0.
    match:
      - "the t= line of the answer: expected '0 0'"
      - has "t=0 0", unlike the offer
  - id: SIP-UAC-010
    rule: RFC 3261 §13.2.2.4
    evidence: >-
      baresip 1.0.0. A second 200 to its INVITE, with another To tag, gets no ACK however often it is repeated. A BYE in
      that dialog gets 481.
    match: no matching ACK came
  - id: SIP-UAC-016
    rule: RFC 3261 §8.1.3.3
    evidence: baresip 1.0.0. A 200 with two Via values is acknowledged, and sets the call up.
    match: two Via values
  - id: SIP-UAC-018
    rule: RFC 3261 §8.1.3.4
    evidence: baresip 1.0.0. Redirected from one URI to a second and back, it calls the first again.
    match: INVITE came, and should not have
  - id: SIP-UAC-023
    rule: RFC 3261 §12.2.1.1
    evidence: >-
      baresip 1.0.0. After a 200 whose Record-Route has no lr, the ACK has the Contact as its Request-URI and the router
      in Route.
    match: the Request-URI of the ACK
  - id: SIP-UAC-031
    rule: RFC 3261 §13.2.2.4; RFC 3261 §22.1
    evidence: baresip 1.0.0. The ACK for a 200 has a digest with another response, in place of the INVITE's.
    match: a digest of its own
  - id: SIP-SYN-027
    rule: RFC 3261 §19.1.4
    evidence: baresip 1.0.0. An OPTIONS to its user, with the last letter escaped, gets 404. Unescaped, it gets 200.
    match: expected 404 to be 200
  - id: SIP-SYN-034
    rule: RFC 3261 §17.2.3
    evidence: baresip 1.0.0. An OPTIONS whose Via has no branch, as in RFC 2543, gets no response.
    match:
      - "the plain request: expected 'no response'"
      - "the plain request: expected 'a closed connection'"
  - id: SIP-SYN-041
    rule: RFC 4475 §3.1.2.17
    evidence: baresip 1.0.0. An OPTIONS whose CSeq names INFO gets 200.
    match: "the illegal request: expected 200"
  - id: SIP-SYN-042
    rule: RFC 4475 §3.1.2.4
    evidence: baresip 1.0.0. An OPTIONS whose sequence number does not fit 32 bits gets 200.
    match: "the illegal request: expected 200"
  - id: SIP-SYN-044
    rule: RFC 4475 §3.3.1
    evidence: baresip 1.0.0. An OPTIONS with no Call-ID gets 200.
    match: "the illegal request: expected 200"
  - id: SIP-SYN-045
    rule: RFC 4475 §3.3.8
    evidence: baresip 1.0.0. An OPTIONS with two different Call-IDs gets 200.
    match: "the illegal request: expected 200"
  - id: SIP-SYN-046
    rule: RFC 4475 §3.1.2.1
    evidence: baresip 1.0.0. An OPTIONS whose Via ends in ;;,; gets 200.
    match: "the illegal request: expected 200"
  - id: SIP-SYN-051
    rule: RFC 4475 §3.1.2.16
    evidence: baresip 1.0.0. An OPTIONS of SIP/3.1 gets no response, in place of 505.
    transports: [udp] # On TCP it closes the connection, as it may.
    match: "the illegal request: expected 'no response'"
  - id: SIP-SYN-056
    rule: RFC 3261 §18.3
    evidence: baresip 1.0.0. An OPTIONS in a datagram, with no body and a Content-Length of 321, gets 200.
    match: "the illegal request: expected 200"
  - id: SIP-SYN-057
    rule: RFC 4475 §3.1.2.3
    evidence: baresip 1.0.0. An OPTIONS with a Content-Length of -12 gets 200.
    match: "the illegal request: expected 200"
  - id: SIP-SYN-058
    rule: RFC 4475 §3.3.9
    evidence: baresip 1.0.0. An OPTIONS with a Content-Length of 6 and one of 4 gets 200.
    match: "the illegal request: expected 200"
  - id: SIP-BODY-005
    rule: RFC 5621 §8.4; RFC 3261 §8.2.3
    evidence: baresip 1.0.0. An INVITE with SDP and a required part of an unknown type gets 500, in place of 415.
    match: 500 Call Error (INVITE) to have the status 415

  - id: SIP-FUZZ-002
    rule: RFC 3261 §19.1.4; RFC 3261 §25.1
    evidence: >-
      baresip 1.0.0 itself. A request for sip:%70hone gets 404. An INVITE gets 500 if its Contact has a display name
      with escapes, a comma and angle brackets in it.
    match: [start escaped user, Contact awkward name]
  - id: SIP-FUZZ-003
    rule: RFC 4475 §3.1.2; RFC 3261 §8.2
    evidence: >-
      baresip 1.0.0 itself. It serves a request with no To, with a CSeq of -1 or of another method, with a Content-Length
      that is negative or too large, or with an unknown Content-Encoding, and an OPTIONS with an unknown Require.
    match: &served
      - lacks a header that every request must have
      - has a CSeq that is no 32-bit number
      - has another method in its CSeq
      - has a negative Content-Length
      - ends before its Content-Length does
      - has a body of an unknown type or encoding
      - requires an unknown extension
  - id: SIP-FUZZ-004
    rule: RFC 4475 §3.1.2; RFC 3261 §26.1.5
    evidence: >-
      baresip 1.0.0 itself. In a call it serves the same as in SIP-FUZZ-003. It also takes the URI in Refer-To for a format
      string, so format directives there put its memory into its log, or crash it. offhook.yaml skips those cases.
    match: *served
