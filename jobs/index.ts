export { enqueue } from "./enqueue.ts";
export { ingest } from "./ingest.ts";
export { fileStore } from "./lmdb/file-store.ts";
export { redisStore } from "./redis/redis-store.ts";
export { s3 } from "./storage/s3/objects.ts";
export type {
  EnqueueOptions,
  EnqueueResult,
  FileStoreOptions,
  IngestOptions,
  IngestProgress,
  IngestResult,
  IngestStats,
  IngestWorker,
  InputStatus,
  RedisStoreOptions,
  S3Location,
  S3Options,
  WorkerOptions,
} from "./types.ts";
export { startWorker } from "./worker.ts";
