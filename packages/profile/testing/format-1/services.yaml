format: 1
role: b2bua
sip: { host: pbx.example.com }
http: { baseUrl: "https://pbx.example.com/api/" }
parallel: 8
timers: { t1: 250ms, t2: 2s, noAnswer: 15s, sessionInterval: 2min }
accounts:
  - { range: 0100-0103, password: secret }
numbers:
  ringing: "0601"
  park: "*68{user}"
  retrieve: "*88{user}"
  pickup: "**{user}"
  conference: "0800"
  conferenceFactory: factory
services:
  forwardAlways:
    on: { dial: "*72", digits: "{target}#" }
    off: { dial: "#21#", expect: [200, 603] }
  findMe:
    on:
      http:
        method: put
        url: "users/{user}/find-me"
        headers: { X-Token: "007" }
        json: '{"on": true, "to": ["{target}", "{target2}"]}'
        expect: 204
    off: { http: { url: "users/{user}/find-me", form: { enabled: "false" } } }
  forwardBusy: { account: "0102", targets: ["0103"] }
  nightBell: { account: "0103" }
triggers:
  clickToDial: { http: { url: calls, xml: '<call from="{user}" to="{target}"/>' } }
  reboot: { http: { method: POST, url: "http://192.0.2.1/reboot?at={when}" } }
