# Build from the top of the checkout: docker build -f deploy/Dockerfile -t lightslice .
FROM python:3.11-slim-bookworm AS build
WORKDIR /source
COPY pyproject.toml constraints.txt README.md ./
COPY controller controller
COPY drivers drivers
COPY protos protos
COPY yang yang
RUN python -m venv /opt/lightslice
RUN /opt/lightslice/bin/pip install --no-cache-dir -c constraints.txt ".[postgresql]"

FROM python:3.11-slim-bookworm
COPY --from=build /opt/lightslice /opt/lightslice
RUN useradd --uid 10001 --home-dir /var/lib/lightslice --shell /usr/sbin/nologin lightslice
RUN install -d -m 700 -o lightslice -g lightslice /var/lib/lightslice
ENV PATH=/opt/lightslice/bin:$PATH
USER 10001
WORKDIR /var/lib/lightslice
VOLUME /var/lib/lightslice
EXPOSE 50051 8050
ENTRYPOINT ["lightslice"]
CMD ["serve"]
