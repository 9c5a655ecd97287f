# A trial lab on one machine: emulated Nobel Germany, a controller, PostgreSQL and Prometheus.
#
#   DATABASE_PASSWORD=... docker compose -f deploy/compose.yaml up --build
#
# It has no TLS and no users, so its ports are published on loopback alone.
name: lightslice

x-lightslice: &lightslice
  build: {context: .., dockerfile: deploy/Dockerfile}
  restart: unless-stopped
  init: true
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  volumes: ["lab:/var/lib/lightslice"]

services:
  emulator:
    <<: *lightslice
    command: [emulate]
    environment:
      LIGHTSLICE_NETWORK: sndlib/nobel-germany
      LIGHTSLICE_LAB: /var/lib/lightslice/lab
    healthcheck:
      test: [CMD, lightslice, lab, status]
      interval: 5s
      start_period: 30s
    # These are the controller's, which lives in this service's network.
    ports: ["127.0.0.1:50051:50051", "127.0.0.1:8050:8050"]

  controller:
    <<: *lightslice
    command: [serve]
    # Emulated devices listen on loopback alone.
    network_mode: service:emulator
    environment:
      LIGHTSLICE_NETWORK: sndlib/nobel-germany
      LIGHTSLICE_INVENTORY: /var/lib/lightslice/lab/inventory.yaml
      LIGHTSLICE_STATE: postgresql://lightslice@postgresql:5432/lightslice
      PGPASSWORD: ${DATABASE_PASSWORD:?choose a password for the database}
      LIGHTSLICE_LISTEN: 0.0.0.0:50051
      LIGHTSLICE_HTTP: 0.0.0.0:8050
      LIGHTSLICE_ALLOW_INSECURE: "true"
    healthcheck:
      test: [CMD, python, -c, "import urllib.request; urllib.request.urlopen('http://127.0.0.1:8050/healthz')"]
      interval: 5s
      start_period: 30s
    depends_on:
      emulator: {condition: service_healthy, restart: true}
      postgresql: {condition: service_healthy}

  postgresql:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: lightslice
      POSTGRES_PASSWORD: ${DATABASE_PASSWORD:?choose a password for the database}
    volumes: ["database:/var/lib/postgresql/data"]
    healthcheck:
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, lightslice]
      interval: 2s
      start_period: 30s

  prometheus:
    image: prom/prometheus:v2.53.0
    restart: unless-stopped
    volumes: ["./prometheus:/etc/prometheus:ro"]
    ports: ["127.0.0.1:9090:9090"]

volumes:
  lab:
  database:
