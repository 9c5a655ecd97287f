global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files: [alerts.yml]

scrape_configs:
  # The alerts expect this job name. List a leader and its standbys together.
  - job_name: lightslice
    static_configs:
      - targets: ["emulator:8050"]
    # For a controller with TLS and users:
    # scheme: https
    # tls_config: {ca_file: ca.crt}
    # authorization: {credentials_file: monitoring.token}
