<?xml version="1.0" encoding="UTF-8"?>
<!-- Takes a REFER whose Replaces names a call with the built-in uas (RFC 3891 §3), and reports success. -->
<scenario name="transferee">
  <recv request="INVITE" rrs="true"/>
  <send retrans="500"><![CDATA[
    SIP/2.0 200 OK
    [last_Via:]
    [last_From:]
    [last_To:];tag=callee-[call_number]
    [last_Call-ID:]
    [last_CSeq:]
    Contact: <sip:sipp@[local_ip]:[local_port];transport=[transport]>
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
  <recv request="ACK"/>
  <recv request="REFER">
    <action>
      <ereg search_in="hdr" header="Refer-To:" regexp="[?]Replaces=[^;=]+%3Bto-tag%3D[0-9]+SIPpTag011%3Bfrom-tag%3D[^;=]+>$" check_it="true" assign_to="seen"/>
      <ereg search_in="hdr" header="Referred-By:" regexp="sip:" check_it="true" assign_to="seen"/>
      <ereg search_in="hdr" header="From:" regexp=".*" check_it="true" assign_to="them"/>
      <ereg search_in="hdr" header="To:" regexp=".*" check_it="true" assign_to="us" start_line="true"/>
    </action>
  </recv>
  <send><![CDATA[
    SIP/2.0 202 Accepted
    [last_Via:]
    [last_From:]
    [last_To:]
    [last_Call-ID:]
    [last_CSeq:]
    Contact: <sip:sipp@[local_ip]:[local_port];transport=[transport]>
    Content-Length: 0
  ]]></send>
  <send retrans="500"><![CDATA[
    NOTIFY [next_url] SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
    Max-Forwards: 70
    From:[$us]
    To:[$them]
    Call-ID: [call_id]
    CSeq: 1 NOTIFY
    Contact: <sip:sipp@[local_ip]:[local_port];transport=[transport]>
    Event: refer
    Subscription-State: active;expires=60
    Content-Type: message/sipfrag
    Content-Length: [len]

    SIP/2.0 100 Trying
  ]]></send>
  <recv response="200"/>
  <send retrans="500"><![CDATA[
    NOTIFY [next_url] SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
    Max-Forwards: 70
    From:[$us]
    To:[$them]
    Call-ID: [call_id]
    CSeq: 2 NOTIFY
    Contact: <sip:sipp@[local_ip]:[local_port];transport=[transport]>
    Event: refer
    Subscription-State: terminated;reason=noresource
    Content-Type: message/sipfrag
    Content-Length: [len]

    SIP/2.0 200 OK
  ]]></send>
  <recv response="200"/>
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
