# A cluster on one machine:
#   export AXFRONT_TOKEN=$(openssl rand -hex 20)
#   docker compose -f infra/compose.yaml up --build --scale worker=4
# Only the API is published, and only on loopback. NATS and MongoDB stay on the project's own network.
name: axfront

x-service: &service
  build: { context: .., dockerfile: infra/Dockerfile }
  restart: unless-stopped
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  depends_on: [nats, mongodb]

x-servers: &servers
  AXFRONT_NATS_URL: nats://nats:4222
  AXFRONT_MONGODB_URL: mongodb://mongodb:27017/axfront

services:
  coordinator:
    <<: *service
    command: [serve, --host=0.0.0.0]
    environment:
      <<: *servers
      AXFRONT_TOKEN: ${AXFRONT_TOKEN:?set it to the bearer token of the API}
    ports: ["127.0.0.1:7420:7420"]

  worker:
    <<: *service
    command: [worker, "--threads=${WORKER_THREADS:-2}", --drain=120s]
    environment: *servers
    stop_grace_period: 135s

  nats:
    image: nats:2.14.0-alpine
    command: [--jetstream, --store_dir=/data]
    restart: unless-stopped
    volumes: ["nats:/data"]

  mongodb:
    image: mongo:8.0.32
    # Turns off TCMalloc's per-CPU caches, with which MongoDB 8 does not run on Linux 6.19 to 7.0.13 (SERVER-121912).
    environment: { GLIBC_TUNABLES: glibc.pthread.rseq=1 }
    restart: unless-stopped
    volumes: ["mongodb:/data/db"]

volumes:
  nats:
  mongodb:
