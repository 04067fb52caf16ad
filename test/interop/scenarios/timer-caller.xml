<?xml version="1.0" encoding="UTF-8"?>
<!-- Refreshes a 90 s session once and never again, and wants a BYE shortly before it runs out. -->
<scenario name="timer-caller">
  <send retrans="500"><![CDATA[
    INVITE sip:[service]@[remote_ip]:[remote_port] SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
    Max-Forwards: 70
    From: <sip:sipp@[remote_ip]>;tag=caller-[call_number]
    To: <sip:[service]@[remote_ip]>
    Call-ID: [call_id]
    CSeq: 1 INVITE
    Contact: <sip:sipp@[local_ip]:[local_port];transport=[transport]>
    Supported: timer
    Session-Expires: 90;refresher=uac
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

  <!-- RFC 4028 §9 -->
  <recv response="200" rrs="true">
    <action>
      <ereg search_in="hdr" header="Require:" regexp="timer" check_it="true" assign_to="seen"/>
      <ereg search_in="hdr" header="Session-Expires:" regexp="^ *90;refresher=uac" check_it="true" assign_to="seen"/>
    </action>
  </recv>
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
  <pause milliseconds="12000"/>
  <send retrans="500"><![CDATA[
    UPDATE [next_url] SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
    [routes]
    Max-Forwards: 70
    From: <sip:sipp@[remote_ip]>;tag=caller-[call_number]
    To: <sip:[service]@[remote_ip]>[peer_tag_param]
    Call-ID: [call_id]
    CSeq: 2 UPDATE
    Contact: <sip:sipp@[local_ip]:[local_port];transport=[transport]>
    Supported: timer
    Session-Expires: 90;refresher=uac
    Content-Length: 0
  ]]></send>
  <recv response="200">
    <action>
      <ereg search_in="hdr" header="Session-Expires:" regexp="^ *90;refresher=uac" check_it="true" assign_to="seen"/>
    </action>
  </recv>

  <!-- RFC 4028 §10: the BYE is due in 60 s. Had the refresh not counted, it would come in this pause and fail the call. -->
  <pause milliseconds="54000"/>
  <recv request="BYE" timeout="30000"/>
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
