apiVersion: apps/v1
kind: Deployment
metadata:
  name: saldo-api
spec:
  replicas: 2
  selector:
    matchLabels: {app.kubernetes.io/component: api}
  template:
    metadata:
      labels: {app.kubernetes.io/component: api}
    spec:
      containers:
        - name: saldo
          image: saldo
          args: [serve, --no-worker]
          env:
            - {name: OTEL_SERVICE_NAME, value: saldo-api}
          resources:
            requests: {cpu: 250m, memory: 512Mi}
          ports:
            - {name: http, containerPort: 8420}
---
apiVersion: v1
kind: Service
metadata:
  name: saldo
spec:
  selector: {app.kubernetes.io/component: api}
  ports:
    - {name: http, port: 8420, targetPort: http}
