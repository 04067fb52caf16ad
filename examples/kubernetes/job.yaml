# One load run in four shards. docs/scaling.md says how to start it and merge its results.
apiVersion: batch/v1
kind: Job
metadata:
  name: offhook-load
spec:
  completionMode: Indexed
  completions: 4
  parallelism: 4
  # A shard that ran again would miss the start, and one that fails must not end the others.
  backoffLimitPerIndex: 0
  activeDeadlineSeconds: 1800
  template:
    metadata:
      labels:
        app: offhook-load
    spec:
      restartPolicy: Never
      # SIGTERM drains the calls and writes the results.
      terminationGracePeriodSeconds: 150
      # The device must be able to reach the addresses in Contact and SDP.
      hostNetwork: true
      dnsPolicy: ClusterFirstWithHostNet
      affinity:
        podAntiAffinity:
          requiredDuringSchedulingIgnoredDuringExecution:
            - topologyKey: kubernetes.io/hostname
              labelSelector:
                matchLabels:
                  app: offhook-load
      containers:
        - name: shard
          # Your project, with Offhook installed and its profile, in the image's working directory.
          image: registry.example.com/lab/offhook-tests:1
          command: [sh, -c]
          # Kubernetes counts from 0, and --shard from 1. With exec, SIGTERM reaches Offhook and not the shell.
          args:
            - >-
              exec node_modules/.bin/offhook load basic-call --dut offhook.yaml
              --cps 2000 --ramp-up 30s --duration 10min --hold 2s --seed 1 --workers 2
              --shard "$((JOB_COMPLETION_INDEX + 1))/4" --start-at "$START_AT"
              --out "/results/shard-$((JOB_COMPLETION_INDEX + 1))"
          env:
            - name: START_AT
              valueFrom:
                configMapKeyRef: { name: offhook-load, key: startAt }
            - name: SIP_PASSWORD
              valueFrom:
                secretKeyRef: { name: offhook-load, key: sipPassword }
          # A core for each worker. A CPU limit would stall them, and the result would say that they fell behind.
          resources:
            requests: { cpu: '2', memory: 2Gi }
            limits: { memory: 2Gi }
          volumeMounts:
            - { name: results, mountPath: /results }
      volumes:
        - name: results
          # A claim that all the nodes can write to (ReadWriteMany).
          persistentVolumeClaim: { claimName: offhook-results }
