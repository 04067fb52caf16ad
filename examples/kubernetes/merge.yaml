# Joins the shards of job.yaml, and judges the whole run. Start it when they have ended.
apiVersion: batch/v1
kind: Job
metadata:
  name: offhook-merge
spec:
  backoffLimit: 0
  template:
    spec:
      restartPolicy: Never
      containers:
        - name: merge
          image: registry.example.com/lab/offhook-tests:1
          command: [sh, -c]
          args:
            - exec node_modules/.bin/offhook merge /results/shard-* --out /results/merged
          volumeMounts:
            - { name: results, mountPath: /results }
      volumes:
        - name: results
          persistentVolumeClaim: { claimName: offhook-results }
