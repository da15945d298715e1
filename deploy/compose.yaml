# Replan on PostgreSQL, solving on a Dask cluster. Put REPLAN_TOKEN and POSTGRES_PASSWORD in deploy/.env, and
# CASE if the case is not the bundled mill. Then: docker compose -p replan -f deploy/compose.yaml up --build

x-replan: &replan
  build:
    context: ..
    dockerfile: deploy/Dockerfile
  init: true
  restart: unless-stopped
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-dask: &dask
  <<: *replan
  # Dask runs whatever it is sent, so only the daemon can reach it.
  networks: [solvers]
  healthcheck:
    disable: true

services:
  replan:
    <<: *replan
    command: [replan, serve, /case]
    environment:
      REPLAN_TOKEN: ${REPLAN_TOKEN:?choose a long random token}
      REPLAN_DB: postgresql://replan@postgres/replan
      PGPASSWORD: ${POSTGRES_PASSWORD:?choose a password}
      REPLAN_DASK: tcp://scheduler:8786
      REPLAN_PUBLIC_URL: ${REPLAN_PUBLIC_URL:-http://127.0.0.1:8000}
    volumes: ["${CASE:-../service/examples/mill}:/case:ro"]
    ports: ["127.0.0.1:8000:8000"]
    networks: [default, store, solvers]
    stop_grace_period: 20s
    depends_on:
      postgres:
        condition: service_healthy
      worker:
        condition: service_started

  postgres:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: replan
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?choose a password}
    volumes: ["postgres:/var/lib/postgresql/data"]
    networks: [store]
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, replan]
      interval: 5s
      retries: 12

  scheduler:
    <<: *dask
    command: [dask, scheduler, --port, "8786", --no-dashboard]

  worker:
    <<: *dask
    command: [dask, worker, "tcp://scheduler:8786", --nthreads, "2", --no-dashboard]
    depends_on: [scheduler]
    deploy:
      replicas: 2

networks:
  store:
    internal: true
  solvers:
    internal: true

volumes:
  postgres:
