<?xml version="1.0" encoding="UTF-8"?>
<!-- Answers only the INVITE that transferor.xml asks for. -->
<scenario name="transfer-target">
  <recv request="INVITE">
    <action>
      <ereg search_in="hdr" header="Replaces:" regexp="^ *consultation@sipp;to-tag=theirs;from-tag=ours$" check_it="true" assign_to="seen"/>
      <ereg search_in="hdr" header="Referred-By:" regexp="sip:sipp@" check_it="true" assign_to="seen"/>
      <ereg search_in="msg" regexp="^INVITE [^? ]+ SIP/2.0" check_it="true" assign_to="seen"/>
    </action>
  </recv>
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
