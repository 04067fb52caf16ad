<?xml version="1.0" encoding="UTF-8"?>
<!-- Makes the offer in a reliable 183, and wants the answer in the PRACK (RFC 3262 §5). -->
<scenario name="offering-callee">
  <recv request="INVITE">
    <action>
      <ereg search_in="hdr" header="Content-Length:" regexp="^ *0$" check_it="true" assign_to="seen"/>
      <ereg search_in="hdr" header="Via:" regexp=".*" check_it="true" assign_to="via"/>
      <ereg search_in="hdr" header="CSeq:" regexp=".*" check_it="true" assign_to="cseq"/>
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
    RSeq: 1
    Content-Type: application/sdp
    Content-Length: [len]

    v=0
    o=sipp 7 1 IN IP4 [local_ip]
    s=-
    c=IN IP4 [media_ip]
    t=0 0
    m=audio [media_port] RTP/AVP 8
    a=rtpmap:8 PCMA/8000
  ]]></send>
  <recv request="PRACK">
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
    Content-Length: 0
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
      <ereg search_in="hdr" header="Content-Length:" regexp="^ *0$" check_it="true" assign_to="seen"/>
    </action>
  </recv>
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
