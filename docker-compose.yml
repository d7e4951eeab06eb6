# docker compose up -d                          start, with two workers
# docker compose exec service cat /data/token   show the access token
# docker compose up -d --scale worker=8         change the number of workers

x-common: &common
  build: .
  init: true
  # Workers exit with code 0 when the scheduler restarts, so "on-failure" would lose them.
  restart: unless-stopped

x-timing: &timing
  interval: 15s
  timeout: 10s
  retries: 4
  start_period: 30s

services:
  service:
    <<: *common
    command: lfscan secure /data/tls lfscan serve --data /data --host 0.0.0.0 --port 8000 --scheduler tls://scheduler:8786
    environment:
      # Left empty, a random token is made at the first start and kept in the file.
      LFSCAN_TOKEN: ${LFSCAN_TOKEN:-}
      LFSCAN_TOKEN_FILE: /data/token
    ports:
      - "${LFSCAN_BIND:-127.0.0.1}:${LFSCAN_PORT:-8000}:8000"
    volumes:
      - data:/data
    networks: [outside, cluster]
    depends_on: [scheduler]
    healthcheck:
      <<: *timing
      test: [CMD, python, -c, &probe "import http.client as h, sys; c = h.HTTPConnection(sys.argv[1]); c.request('GET', sys.argv[2]); sys.exit(c.getresponse().status != 200)", "127.0.0.1:8000", /healthz]

  # The scheduler runs any code that it is sent: never publish its port. The host's users can
  # reach it all the same, hence TLS.
  scheduler:
    <<: *common
    command: lfscan secure /data/tls dask scheduler --protocol tls --host 0.0.0.0 --port 8786 --no-dashboard --dashboard-address 127.0.0.1:8787
    volumes:
      - data:/data
    networks: [cluster]
    healthcheck:
      <<: *timing
      test: [CMD, python, -c, *probe, "127.0.0.1:8787", /health]

  worker:
    <<: *common
    command: lfscan secure /data/tls dask worker tls://scheduler:8786 --nworkers 1 --nthreads 1 --memory-limit 0 --preload worker.tasks --no-dashboard --dashboard-address 127.0.0.1:8790
    volumes:
      - data:/data
    networks: [cluster]
    depends_on: [scheduler]
    # A point that needs more kills only its worker. Dask's own limit would pause it for good.
    mem_limit: ${LFSCAN_WORKER_MEMORY:-4g}
    deploy:
      replicas: 2
    healthcheck:
      <<: *timing
      test: [CMD, python, -c, *probe, "127.0.0.1:8790", /health]

networks:
  outside:
  cluster:
    internal: true

volumes:
  data:
