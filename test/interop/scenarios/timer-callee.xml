<?xml version="1.0" encoding="UTF-8"?>
<!-- Refuses a short session interval, grants 90 s, and wants a refresh by UPDATE when half of that has passed. -->
<scenario name="timer-callee">
  <recv request="INVITE">
    <action>
      <ereg search_in="hdr" header="Supported:" regexp="timer" check_it="true" assign_to="seen"/>
      <ereg search_in="hdr" header="Session-Expires:" regexp="^ *60" check_it="true" assign_to="seen"/>
    </action>
  </recv>
  <send retrans="500"><![CDATA[
    SIP/2.0 422 Session Interval Too Small
    [last_Via:]
    [last_From:]
    [last_To:];tag=callee-[call_number]
    [last_Call-ID:]
    [last_CSeq:]
    Min-SE: 90
    Content-Length: 0
  ]]></send>
  <recv request="ACK"/>

  <!-- RFC 4028 §7.3 -->
  <recv request="INVITE">
    <action>
      <ereg search_in="hdr" header="Session-Expires:" regexp="^ *90" check_it="true" assign_to="seen"/>
      <ereg search_in="hdr" header="Min-SE:" regexp="^ *90" check_it="true" assign_to="seen"/>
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
    Require: timer
    Session-Expires: 90;refresher=uac
    Allow: INVITE, ACK, BYE, CANCEL, UPDATE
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

  <!-- RFC 4028 §7.4. A message during a pause fails the call. -->
  <pause milliseconds="35000"/>
  <recv request="UPDATE" timeout="25000">
    <action>
      <ereg search_in="hdr" header="Session-Expires:" regexp="^ *90;refresher=uac" check_it="true" assign_to="seen"/>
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
    Require: timer
    Session-Expires: 90;refresher=uac
    Content-Length: 0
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
