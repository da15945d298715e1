# From the root of the repository: docker build -f deploy/Dockerfile -t replan .
FROM python:3.11-slim AS build
WORKDIR /source
COPY . .
RUN python -m venv /opt/replan \
    && /opt/replan/bin/pip install --no-cache-dir -c deploy/constraints.txt ".[postgres,mysql,jwt,dask]"

FROM python:3.11-slim
RUN useradd --uid 10001 --no-create-home --home-dir /data replan && install -d -o replan /data
COPY --from=build /opt/replan /opt/replan
ENV PATH=/opt/replan/bin:$PATH REPLAN_HOST=0.0.0.0 REPLAN_DB=/data/replan.db
USER 10001
WORKDIR /data
VOLUME /data
EXPOSE 8000
HEALTHCHECK --start-period=30s \
    CMD ["python", "-c", "import urllib.request as web; web.urlopen('http://127.0.0.1:8000/healthz', timeout=5)"]
CMD ["replan", "serve", "/case"]
