global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files:
  - rules.yml

scrape_configs:
  - job_name: tofwatch
    static_configs:
      - targets: ["127.0.0.1:8750"]
    # If the daemon has a token:
    # authorization:
    #   credentials_file: /etc/prometheus/tofwatch.token
