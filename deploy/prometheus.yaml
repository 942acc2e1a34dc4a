global:
  scrape_interval: 30s

rule_files: [alerts.yaml]

scrape_configs:
  - job_name: collector
    honor_labels: true
    static_configs:
      - targets: ["collector:8889"]
