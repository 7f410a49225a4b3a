# Redis and an S3 server for trying a fleet on one machine. See docs/jobs.md.
# The credentials are dummies, so both listen on loopback only.
services:
  redis:
    image: redis:7
    command: redis-server --appendonly yes --appendfsync always --maxmemory-policy noeviction
    ports:
      - 127.0.0.1:6379:6379
    volumes:
      - redis:/data

  s3:
    image: chrislusf/seaweedfs
    command: server -dir=/data -s3 -s3.port=8333
    environment:
      AWS_ACCESS_KEY_ID: eventmill
      AWS_SECRET_ACCESS_KEY: eventmill-dummy
    ports:
      - 127.0.0.1:8333:8333
    volumes:
      - s3:/data

volumes:
  redis:
  s3:
