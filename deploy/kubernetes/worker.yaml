apiVersion: apps/v1
kind: Deployment
metadata:
  name: saldo-worker
spec:
  replicas: 2
  selector:
    matchLabels: {app.kubernetes.io/component: worker}
  template:
    metadata:
      labels: {app.kubernetes.io/component: worker}
    spec:
      containers:
        - name: saldo
          image: saldo
          args: [worker]
          env:
            - {name: OTEL_SERVICE_NAME, value: saldo-worker}
          resources:
            requests: {cpu: "1", memory: 1Gi}
