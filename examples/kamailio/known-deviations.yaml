# Where Kamailio 5.6.3, with the kamailio.cfg beside this file, departs from an RFC. Each entry says which is at fault.
format: 1
deviations:
  - id: SIP-REG-020
    rule: RFC 3261 §10.3
    evidence: >-
      Kamailio 5.6.3 itself. A REGISTER with a new Contact, and then one that is bound under the same Call-ID and a
      higher CSeq, gets 400. The new Contact is bound all the same, though a request must take effect wholly or not at all.
    match: not to list the Contact
  - id: SIP-REG-029
    rule: RFC 3261 §10.3
    evidence: >-
      Kamailio 5.6.3 itself. A binding is made with CSeq 201. Contact: * with the same Call-ID and CSeq 101 gets 200 and
      removes it, where step 6 says that the request fails.
    match: but it lists none
  - id: SIP-REG-032
    rule: RFC 3261 §10.3; RFC 3261 §19.1.4
    evidence: >-
      Kamailio 5.6.3 itself. A Contact is bound with ;x-room=west;x-floor=two. Expires: 0 for the equal URI with
      ;X-Floor=TWO;x-room=west gets 200, and the binding stays.
    match: not to list the Contact
  - id: SIP-REG-040
    rule: RFC 3261 §10.3
    evidence: Kamailio 5.6.3 itself. The Record-Route of a REGISTER is copied into the 200.
    match: not to have Record-Route

  - id: SIP-SYN-003
    rule: RFC 3261 §7.3.1
    evidence: >-
      Kamailio 5.6.3 itself. An OPTIONS whose CSeq is folded between number and method gets no response, and its
      connection is closed. The log says "bad cseq".
    match: &unanswered
      - "beside that to the plain request: expected 'no response'"
      - "beside that to the plain request: expected 'a closed connection'"
  - id: SIP-SYN-009
    rule: RFC 3261 §25.1
    evidence: >-
      Kamailio 5.6.3 itself. An OPTIONS with a header whose name holds every mark of a token gets no response. The log
      says "invalid header name".
    match: *unanswered
  - id: SIP-SYN-021
    rule: RFC 3261 §25.1
    evidence: >-
      Kamailio 5.6.3 itself. An OPTIONS whose third Via names an unknown transport gets no response. The log says
      "bad via".
    match: *unanswered
  - id: SIP-SYN-037
    rule: RFC 3261 §18.3
    evidence: >-
      This config, on Kamailio 5.6.3. An OPTIONS with 11 bytes after its end gets 400, where they should be discarded.
      That is the Content-Length check of sanity_check. Without it Kamailio passes the bytes on.
    match: expected 400 to be 200
  - id: SIP-SYN-049
    rule: RFC 4475 §3.1.2.15
    evidence: >-
      Kamailio 5.6.3 itself. An OPTIONS whose To has a display name with a comma and no quotes is passed on as it came.
    match: the To that was passed on
  - id: SIP-SYN-051
    rule: RFC 4475 §3.1.2.16
    evidence: Kamailio 5.6.3 itself. An OPTIONS of SIP/3.1 gets no response, in place of 505.
    match: &dropped "the illegal request: expected 'no response'"
  - id: SIP-SYN-057
    rule: RFC 4475 §3.1.2.3
    evidence: >-
      Kamailio 5.6.3 itself. An OPTIONS with a Content-Length of -12 gets no response, in place of an error. The log
      says "bad content_length header".
    match: *dropped
  - id: SIP-SYN-058
    rule: RFC 4475 §3.3.9
    evidence: >-
      Kamailio 5.6.3 itself. An OPTIONS with a Content-Length of 6 and one of 4 gets no response, in place of an error.
    match: *dropped

  - id: SIP-FUZZ-002
    rule: RFC 3261 §25.1
    evidence: >-
      Kamailio 5.6.3 itself. A request gets no response if its CSeq is folded between number and method ("bad cseq"), or
      if a Via parameter has a comma in quotes ("bad header field"). A REGISTER gets 400 if the display name of its
      Contact ends in an escaped backslash ("closing quote missing"). Over TCP and TLS, a request with a body gets 400
      if the value of its Content-Length is on a line of its own.
    match:
      - CSeq folded inside
      - Via unknown parameter
      - REGISTER Contact awkward name
      - Content-Length folded
  - id: SIP-FUZZ-003
    rule: RFC 3261 §7.2
    evidence: &echoed >-
      Kamailio 5.6.3 itself. A request of the version SIP/2.0A gets a 505 whose status line begins with SIP/2.0A too.
    match: &version The status line has the version
  - id: SIP-FUZZ-004
    rule: RFC 3261 §7.2
    evidence: *echoed
    match: *version
    # Only random cases spoil the version of a request in a call in that way.
    intermittent: true
