format: 1
role: proxy
sip: { host: 127.0.0.1 }
http: { baseUrl: "http://127.0.0.1:8080/api/" }
fuzz:
  rate: 50
  seed: 20240
  runs: 1000
  only: [INVITE, REGISTER Contact]
  skip:
    - INVITE Via.branch long
  probeTimeout: 1.5s
  shrinkTime: 2min
  findings: found/proxy
  restart:
    command: ./restart.sh --token ${LAB_TOKEN:-none}
    timeout: 30s
  health:
    http: { url: health, expect: [200, 204] }
