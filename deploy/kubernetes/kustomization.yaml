# Two API processes and two workers. PostgreSQL, Temporal, the bucket and the secret `saldo` must exist: see docs/deployment.md.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization

resources: [api.yaml, worker.yaml]

patches:
  - path: pod.yaml
    target: {kind: Deployment}

labels:
  - pairs: {app.kubernetes.io/name: saldo}
    includeSelectors: true

# Set newName to where you have pushed the image.
images:
  - {name: saldo, newName: saldo, newTag: devel}

configMapGenerator:
  - name: saldo
    literals:
      - SALDO_TEMPORAL_ADDRESS=temporal-frontend.temporal:7233
      - SALDO_TEMPORAL_NAMESPACE=saldo
      - SALDO_BUCKET=s3://saldo
      - AWS_REGION=eu-central-1
