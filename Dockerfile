# Any image with Python 3.11 or later and its venv module will do as the base.
ARG BASE=docker.io/library/python:3.11-slim-bookworm

FROM ${BASE} AS build
COPY . /src
RUN python3 -m venv /opt/terminus \
    && /opt/terminus/bin/pip install --no-cache-dir -c /src/constraints.txt /src

FROM ${BASE}
COPY --from=build /opt/terminus /opt/terminus
RUN groupadd --gid 10001 terminus \
    && useradd --uid 10001 --gid terminus --groups dialout --home-dir /var/lib/terminus \
        --shell /usr/sbin/nologin terminus \
    && install -d -o terminus -g terminus -m 0750 /var/lib/terminus
ENV PATH=/opt/terminus/bin:/usr/local/bin:/usr/bin:/bin STATE_DIRECTORY=/var/lib/terminus
USER terminus
VOLUME /var/lib/terminus
# Healthy means that every site's scan goes round. A dead bus or broker is an alarm instead.
HEALTHCHECK --interval=10s --timeout=5s --start-period=30s CMD ["terminus", "ctl", "status"]
ENTRYPOINT ["terminus"]
CMD ["run", "--config", "/etc/terminus/terminus.yaml"]
