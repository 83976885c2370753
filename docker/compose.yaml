# docker compose -f docker/compose.yaml up --build                  opens the tutorials
# docker compose -f docker/compose.yaml run --rm lab run-notebooks  executes them all
name: designsamp

services:
  lab:
    image: designsamp
    build:
      context: ..
      dockerfile: docker/Dockerfile
      args:
        BASE: ${DESIGNSAMP_BASE:-}
    ports:
      - "127.0.0.1:${DESIGNSAMP_PORT:-8888}:8888"
    volumes:
      - work:/work

volumes:
  work:
