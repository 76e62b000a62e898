# The scaled form: docker compose up --build --scale worker=3

x-mpfa: &mpfa
  build: .
  init: true
  restart: unless-stopped
  environment:
    MPFA_REDIS_URL: redis://redis:6379/0
  depends_on:
    redis:
      condition: service_healthy

services:
  web:
    <<: *mpfa
    ports:
      - "127.0.0.1:8050:8050"

  worker:
    <<: *mpfa
    command: ["mpfa", "worker"]
    healthcheck:
      disable: true

  # Uploads live here, so Redis writes to its volume and never evicts.
  redis:
    image: redis:7-alpine
    command: ["redis-server", "--appendonly", "yes", "--maxmemory-policy", "noeviction"]
    restart: unless-stopped
    volumes:
      - redis:/data
    healthcheck:
      test: ["CMD", "redis-cli", "ping"]
      interval: 5s

volumes:
  redis:
