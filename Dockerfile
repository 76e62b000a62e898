FROM python:3.11-slim AS build
WORKDIR /source
COPY pyproject.toml README.md ./
COPY mpfa mpfa
COPY pages pages
COPY assets assets
RUN python -m venv /opt/mpfa && /opt/mpfa/bin/pip install --no-cache-dir ".[formats,redis]"

FROM python:3.11-slim
COPY --from=build /opt/mpfa /opt/mpfa
RUN useradd --create-home --uid 10001 mpfa && install -d -o mpfa -m 700 /data
ENV PATH=/opt/mpfa/bin:$PATH MPFA_DATA_DIR=/data
USER 10001
VOLUME /data
EXPOSE 8050
HEALTHCHECK --start-period=30s --timeout=10s \
    CMD ["python", "-c", "import urllib.request; urllib.request.urlopen('http://127.0.0.1:8050/healthz')"]
CMD ["mpfa", "serve", "--host", "0.0.0.0"]
