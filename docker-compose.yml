# `docker compose up` serves the demo from PostgreSQL and Redis: http://127.0.0.1:3000/users?include=stripe
#
# For your own data, change `command` to [serve], and mount the folder with your configuration at /config.

services:
  attache:
    build: .
    # The demo fills the database if it is empty. Its "Stripe" is a stand-in inside this container.
    command:
      - demo
      - --database=postgres://attache:demo-only@postgres:5432/attache
      - --redis=redis://redis:6379
    ports:
      - "127.0.0.1:3000:3000"
    # Longer than a request may take, so that none is cut off.
    stop_grace_period: 20s
    depends_on:
      postgres:
        condition: service_healthy
      redis:
        condition: service_healthy

  postgres:
    image: postgres:15-alpine
    environment:
      POSTGRES_USER: attache
      POSTGRES_PASSWORD: demo-only
      POSTGRES_DB: attache
    healthcheck:
      # By TCP, since the socket answers already while the image is still setting the database up.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=attache]
      interval: 2s
      retries: 30

  redis:
    image: redis:7-alpine
    # A cache: nothing is saved, and only keys that expire are evicted.
    command: [redis-server, --save, "", --maxmemory, 256mb, --maxmemory-policy, volatile-lru]
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 2s
      retries: 30
