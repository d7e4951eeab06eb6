FROM python:3.11-slim

ENV PYTHONUNBUFFERED=1 PIP_NO_CACHE_DIR=1

COPY . /src
RUN pip install --constraint /src/constraints.txt /src && rm -rf /src

# A new named volume takes its owner from this folder.
RUN useradd --create-home --uid 1000 lfscan && install -d -o lfscan -g lfscan /data
USER 1000:1000
WORKDIR /home/lfscan
VOLUME /data

ENV LFSCAN_TOKEN_FILE=/data/token
EXPOSE 8000
CMD ["lfscan", "serve", "--data", "/data", "--host", "0.0.0.0"]
