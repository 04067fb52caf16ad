<?xml version="1.0" encoding="UTF-8"?>
<!-- Rings reliably twice, takes an UPDATE while it rings, and is then held and resumed by UPDATE. -->
<scenario name="reliable-callee">
  <recv request="INVITE">
    <action>
      <ereg search_in="hdr" header="Require:" regexp="100rel" check_it="true" assign_to="seen"/>
      <ereg search_in="hdr" header="Via:" regexp=".*" check_it="true" assign_to="via"/>
      <ereg search_in="hdr" header="CSeq:" regexp=" *1 INVITE" check_it="true" assign_to="cseq"/>
    </action>
  </recv>
  <send retrans="500"><![CDATA[
    SIP/2.0 183 Session Progress
    [last_Via:]
    [last_From:]
    [last_To:];tag=callee-[call_number]
    [last_Call-ID:]
    [last_CSeq:]
    Contact: <sip:sipp@[local_ip]:[local_port];transport=[transport]>
    Require: 100rel
    RSeq: 41
    Allow: INVITE, ACK, BYE, CANCEL, PRACK, UPDATE
    Content-Type: application/sdp
    Content-Length: [len]

    v=0
    o=sipp 7 1 IN IP4 [local_ip]
    s=-
    c=IN IP4 [media_ip]
    t=0 0
    m=audio [media_port] RTP/AVP 0
    a=rtpmap:0 PCMU/8000
  ]]></send>

  <!-- RFC 3262 §7.2 -->
  <recv request="PRACK">
    <action>
      <ereg search_in="hdr" header="RAck:" regexp="^ *41 1 INVITE$" check_it="true" assign_to="seen"/>
    </action>
  </recv>
  <send><![CDATA[
    SIP/2.0 200 OK
    [last_Via:]
    [last_From:]
    [last_To:]
    [last_Call-ID:]
    [last_CSeq:]
    Content-Length: 0
  ]]></send>
  <send retrans="500"><![CDATA[
    SIP/2.0 180 Ringing
    Via:[$via]
    [last_From:]
    [last_To:]
    [last_Call-ID:]
    CSeq:[$cseq]
    Contact: <sip:sipp@[local_ip]:[local_port];transport=[transport]>
    Require: 100rel
    RSeq: 42
    Content-Length: 0
  ]]></send>
  <recv request="PRACK">
    <action>
      <ereg search_in="hdr" header="RAck:" regexp="^ *42 1 INVITE$" check_it="true" assign_to="seen"/>
    </action>
  </recv>
  <send><![CDATA[
    SIP/2.0 200 OK
    [last_Via:]
    [last_From:]
    [last_To:]
    [last_Call-ID:]
    [last_CSeq:]
    Content-Length: 0
  ]]></send>

  <!-- RFC 3311 §5.1 -->
  <recv request="UPDATE">
    <action>
      <ereg search_in="body" regexp="m=audio [1-9][0-9]* RTP/AVP 8" check_it="true" assign_to="seen"/>
    </action>
  </recv>
  <send><![CDATA[
    SIP/2.0 200 OK
    [last_Via:]
    [last_From:]
    [last_To:]
    [last_Call-ID:]
    [last_CSeq:]
    Contact: <sip:sipp@[local_ip]:[local_port];transport=[transport]>
    Content-Type: application/sdp
    Content-Length: [len]

    v=0
    o=sipp 7 2 IN IP4 [local_ip]
    s=-
    c=IN IP4 [media_ip]
    t=0 0
    m=audio [media_port] RTP/AVP 8
    a=rtpmap:8 PCMA/8000
  ]]></send>
  <send retrans="500"><![CDATA[
    SIP/2.0 200 OK
    Via:[$via]
    [last_From:]
    [last_To:]
    [last_Call-ID:]
    CSeq:[$cseq]
    Contact: <sip:sipp@[local_ip]:[local_port];transport=[transport]>
    Content-Length: 0
  ]]></send>
  <recv request="ACK">
    <action>
      <ereg search_in="hdr" header="CSeq:" regexp="^ *1 ACK$" check_it="true" assign_to="seen"/>
    </action>
  </recv>

  <!-- RFC 3264 §8.4 -->
  <recv request="UPDATE">
    <action>
      <ereg search_in="body" regexp="a=sendonly" check_it="true" assign_to="seen"/>
    </action>
  </recv>
  <send><![CDATA[
    SIP/2.0 200 OK
    [last_Via:]
    [last_From:]
    [last_To:]
    [last_Call-ID:]
    [last_CSeq:]
    Contact: <sip:sipp@[local_ip]:[local_port];transport=[transport]>
    Content-Type: application/sdp
    Content-Length: [len]

    v=0
    o=sipp 7 3 IN IP4 [local_ip]
    s=-
    c=IN IP4 [media_ip]
    t=0 0
    m=audio [media_port] RTP/AVP 8
    a=rtpmap:8 PCMA/8000
    a=recvonly
  ]]></send>
  <recv request="UPDATE">
    <action>
      <ereg search_in="body" regexp="a=sendrecv" check_it="true" assign_to="seen"/>
    </action>
  </recv>
  <send><![CDATA[
    SIP/2.0 200 OK
    [last_Via:]
    [last_From:]
    [last_To:]
    [last_Call-ID:]
    [last_CSeq:]
    Contact: <sip:sipp@[local_ip]:[local_port];transport=[transport]>
    Content-Type: application/sdp
    Content-Length: [len]

    v=0
    o=sipp 7 4 IN IP4 [local_ip]
    s=-
    c=IN IP4 [media_ip]
    t=0 0
    m=audio [media_port] RTP/AVP 8
    a=rtpmap:8 PCMA/8000
    a=sendrecv
  ]]></send>
  <recv request="BYE"/>
  <send><![CDATA[
    SIP/2.0 200 OK
    [last_Via:]
    [last_From:]
    [last_To:]
    [last_Call-ID:]
    [last_CSeq:]
    Content-Length: 0
  ]]></send>
  <Reference variables="seen"/>
</scenario>
