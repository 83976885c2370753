# The tutorials in JupyterLab, for amd64 or arm64. Build from the repository's root:
#
#   docker build -f docker/Dockerfile -t designsamp .
#
# BASE is gonb, plain, or any image with tini, python3, JupyterLab, nbclient and
# the user that NB_USER names. Left empty, it is the stage that suits the processor.
# The notebooks run under GoNB if it has gonb and goimports, else on the built-in kernel.
ARG BASE
# Must be at least the version in go.mod.
ARG GO_IMAGE=golang:1.26
ARG DEBIAN_IMAGE=debian:12-slim

FROM ${GO_IMAGE} AS toolchain

FROM janpfeifer/gonb_jupyterlab:latest AS gonb

FROM ${DEBIAN_IMAGE} AS plain
ENV NB_USER=jovyan PATH=/opt/jupyter/bin:${PATH}
# The user's number is that of GoNB's image, so that one volume serves both.
RUN apt-get update \
 && apt-get install --yes --no-install-recommends ca-certificates python3-venv tini \
 && rm -rf /var/lib/apt/lists/* \
 && useradd --create-home --uid 1000 --shell /bin/bash "${NB_USER}"
RUN python3 -m venv /opt/jupyter && pip install --no-cache-dir "jupyterlab>=4,<5" nbclient

# GoNB's image is made for amd64 alone.
FROM gonb AS native-amd64
FROM plain AS native-arm64

FROM ${BASE:-native-$TARGETARCH}

# The base's own Go, if any, may be older than go.mod asks. Ours has a folder to
# itself, since one release copied over another does not compile.
COPY --from=toolchain /usr/local/go /opt/go
ENV GOROOT=/opt/go GOTOOLCHAIN=local CGO_ENABLED=0 DESIGNSAMP_SOURCE=/opt/designsamp
ENV PATH=/opt/go/bin:/opt/designsamp-bin:${PATH}

USER root
RUN install -d -o "${NB_USER}" /opt/designsamp /opt/designsamp-bin /work
# JupyterLab's terminals are login shells, in which /etc/profile first resets the PATH.
RUN echo "export PATH='${PATH}'" > /etc/profile.d/designsamp.sh
COPY docker/run-notebooks /usr/local/bin/
USER ${NB_USER}
WORKDIR /opt/designsamp

# Every module is downloaded and every package built, so cells need no network.
COPY --chown=${NB_USER} go.mod go.sum ./
RUN go mod download
COPY --chown=${NB_USER} . .
RUN go build ./... && go build -o /opt/designsamp-bin/repl ./cmd/repl && repl kernel install

# The kernel of GoNB's image puts GoNB's own module into each notebook's
# workspace, which may select other versions than those downloaded above.
RUN if command -v gonb; then gonb -install -force_deps; fi

WORKDIR /work
VOLUME /work
EXPOSE 8888
ENTRYPOINT ["tini", "-g", "--"]
# JupyterLab prints its address, with a fresh token.
CMD ["repl", "lab", "/work", "--no-browser", "--", "--ip=0.0.0.0"]
