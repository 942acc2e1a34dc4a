# For the OpenTelemetry Collector (contrib): traces go on to Jaeger, and Prometheus scrapes the metrics from port 8889.

receivers:
  otlp:
    protocols:
      grpc: {endpoint: "0.0.0.0:4317"}
      http: {endpoint: "0.0.0.0:4318"}

processors:
  memory_limiter: {check_interval: 1s, limit_mib: 400}
  batch: {}

exporters:
  otlp/jaeger:
    endpoint: jaeger:4317
    tls: {insecure: true}
  prometheus:
    endpoint: 0.0.0.0:8889
    # Saldo exports once a minute. A figure that it no longer reports, such as a deadline that has passed, must go soon.
    metric_expiration: 150s

service:
  pipelines:
    traces: {receivers: [otlp], processors: [memory_limiter, batch], exporters: [otlp/jaeger]}
    metrics: {receivers: [otlp], processors: [memory_limiter, batch], exporters: [prometheus]}
