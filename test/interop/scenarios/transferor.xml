<?xml version="1.0" encoding="UTF-8"?>
<!-- Calls, and refers the callee to the key "target" with a Replaces in the URI (RFC 5589 §7.3). -->
<scenario name="transferor">
  <send retrans="500"><![CDATA[
    INVITE sip:[service]@[remote_ip]:[remote_port] SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
    Max-Forwards: 70
    From: <sip:sipp@[remote_ip]>;tag=caller-[call_number]
    To: <sip:[service]@[remote_ip]>
    Call-ID: [call_id]
    CSeq: 1 INVITE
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
  <recv response="100" optional="true"/>
  <recv response="180" optional="true"/>
  <recv response="200" rrs="true"/>
  <send><![CDATA[
    ACK [next_url] SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
    [routes]
    Max-Forwards: 70
    From: <sip:sipp@[remote_ip]>;tag=caller-[call_number]
    To: <sip:[service]@[remote_ip]>[peer_tag_param]
    Call-ID: [call_id]
    CSeq: 1 ACK
    Content-Length: 0
  ]]></send>
  <send retrans="500"><![CDATA[
    REFER [next_url] SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
    [routes]
    Max-Forwards: 70
    From: <sip:sipp@[remote_ip]>;tag=caller-[call_number]
    To: <sip:[service]@[remote_ip]>[peer_tag_param]
    Call-ID: [call_id]
    CSeq: 2 REFER
    Contact: <sip:sipp@[local_ip]:[local_port];transport=[transport]>
    Refer-To: <[target]?Replaces=consultation%40sipp%3Bto-tag%3Dtheirs%3Bfrom-tag%3Dours>
    Referred-By: <sip:sipp@[local_ip]>
    Content-Length: 0
  ]]></send>
  <recv response="202"/>

  <!-- RFC 3515 §2.4.5 -->
  <recv request="NOTIFY">
    <action>
      <ereg search_in="hdr" header="Event:" regexp="^ *refer" check_it="true" assign_to="seen"/>
      <ereg search_in="hdr" header="Subscription-State:" regexp="^ *active;expires=" check_it="true" assign_to="seen"/>
      <ereg search_in="hdr" header="Content-Type:" regexp="message/sipfrag" check_it="true" assign_to="seen"/>
      <ereg search_in="body" regexp="^SIP/2.0 100 " check_it="true" assign_to="seen"/>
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
  <recv request="NOTIFY">
    <action>
      <ereg search_in="hdr" header="Subscription-State:" regexp="^ *terminated;reason=noresource" check_it="true" assign_to="seen"/>
      <ereg search_in="body" regexp="^SIP/2.0 200 " check_it="true" assign_to="seen"/>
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
    BYE [next_url] SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
    [routes]
    Max-Forwards: 70
    From: <sip:sipp@[remote_ip]>;tag=caller-[call_number]
    To: <sip:[service]@[remote_ip]>[peer_tag_param]
    Call-ID: [call_id]
    CSeq: 3 BYE
    Content-Length: 0
  ]]></send>
  <recv response="200"/>
  <Reference variables="seen"/>
</scenario>
