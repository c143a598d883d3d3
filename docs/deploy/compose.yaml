# Tillhook on PostgreSQL. It reads its two secrets from a .env file beside this one: see docs/deploying.md.
name: tillhook

services:
  tillhook:
    build:
      context: ../..
      dockerfile: docs/deploy/Dockerfile
    restart: unless-stopped
    read_only: true
    cap_drop: [ALL]
    ports:
      - 127.0.0.1:8080:8080
    environment:
      TILLHOOK_DATABASE_URL: postgres://tillhook:${POSTGRES_PASSWORD:?set it in .env}@postgres/tillhook
      TILLHOOK_SECRET_KEY: ${TILLHOOK_SECRET_KEY:?set it in .env}
      TILLHOOK_PUBLIC_URL: ${TILLHOOK_PUBLIC_URL:-http://127.0.0.1:8080}
      TILLHOOK_TRUSTED_PROXIES: ${TILLHOOK_TRUSTED_PROXIES:-}
    depends_on:
      postgres:
        condition: service_healthy

  postgres:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: tillhook
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, tillhook]
      interval: 2s
      retries: 30

volumes:
  postgres:
