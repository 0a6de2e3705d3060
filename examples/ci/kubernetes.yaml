# Eight pods in one shared cycle. PostgreSQL holds the history and the locks, so nothing is cached.
# Replace the image, and make the secret first:
#   kubectl create secret generic winnow --from-literal=store='postgresql://USER:PASSWORD@HOST/DATABASE?project=shop'
# Start a run with: kubectl create -f kubernetes.yaml
apiVersion: batch/v1
kind: Job
metadata:
  generateName: tests-
spec:
  completionMode: Indexed
  completions: 8
  parallelism: 8
  # A pod that is evicted or killed is replaced and rejoins. winnow's own verdicts are final.
  backoffLimit: 8
  podFailurePolicy:
    rules:
      # The first rule that matches applies. This one comes first because winnow exits 3 when an eviction interrupts it.
      - action: Count
        onPodConditions: [{ type: DisruptionTarget, status: "True" }]
      - action: FailJob
        onExitCodes: { containerName: tests, operator: In, values: [1, 2, 3] }
  template:
    spec:
      restartPolicy: Never
      containers:
        - name: tests
          image: your-test-image
          command: [winnow, run, --budget, 10m, --shard, auto/8, --cycle, $(JOB_NAME), --wait, 5m]
          env:
            - name: JOB_NAME
              valueFrom:
                fieldRef:
                  fieldPath: metadata.labels['batch.kubernetes.io/job-name']
            - name: WINNOW_STORE
              valueFrom:
                secretKeyRef: { name: winnow, key: store }
