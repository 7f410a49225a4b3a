// An empty bucket in each object store: on MinIO, on Azurite, and on a mock of Google Cloud Storage.
import { randomUUID } from "node:crypto";
import { buffer } from "node:stream/consumers";
import { HeadObjectCommand, PutObjectCommand } from "@aws-sdk/client-s3";
import { BlobServiceClient } from "@azure/storage-blob";
import { onTestFinished } from "vitest";
import { azure, gcs, s3 } from "../../../jobs/index.ts";
import { ABORT_TIMES } from "../../../jobs/storage/grace.ts";
import { REQUEST_TIMES } from "../../../jobs/storage/objects/requests.ts";
import { RETRY_TIMES } from "../../../jobs/storage/objects/retries.ts";
import { READ_TIMES } from "../../../jobs/storage/resumed-read.ts";
import { has } from "../../support/needs.ts";
import { newBucket, s3Options } from "../servers.ts";
import { gcsError, gcsMock } from "./gcs-mock.ts";
import { proxyTo } from "./loopback.ts";

export const AZURE_ENDPOINT = process.env.EVENTMILL_TEST_AZURE_ENDPOINT;
/** As .ci/services.sh sets it. */
export const AZURE_KEY = btoa("eventmill-dummy");

export const connectionStringFor = (endpoint, key = AZURE_KEY) =>
  `DefaultEndpointsProtocol=http;AccountName=eventmill;AccountKey=${key};BlobEndpoint=${endpoint}`;

const xmlError = (status, code) => ({
  status,
  headers: { "content-type": "application/xml", "x-ms-error-code": code },
  body: `<?xml version="1.0" encoding="utf-8"?><Error><Code>${code}</Code><Message>Refused.</Message></Error>`,
});

export const S3 = {
  name: "S3",
  scheme: "s3://",
  isThere: has("s3"),
  option: "s3",
  locate: s3,
  code: "s3_failed",
  optionsAt: (endpoint) => ({ ...s3Options, endpoint }),
  envAt: (endpoint) => ({ AWS_ENDPOINT_URL_S3: endpoint }),
  isListing: ({ url }) => url.includes("list-type=2"),
  isDownload: ({ url }) => url.includes("x-id=GetObject"),
  denied: xmlError(403, "AccessDenied"),
  throttled: xmlError(503, "SlowDown"),
  isCommit: ({ method, url }) => method === "POST" && url.includes("uploadId="),
  dropped: xmlError(409, "ConditionalRequestConflict"),
  async create() {
    const bucket = await newBucket();
    const { client, name: Bucket } = bucket;
    return {
      ...bucket,
      endpoint: s3Options.endpoint,
      put: (Key, body, ContentEncoding) =>
        client.send(new PutObjectCommand({ Bucket, Key, Body: Buffer.from(body), ContentEncoding })),
      typeOf: async (Key) => (await client.send(new HeadObjectCommand({ Bucket, Key }))).ContentType,
    };
  },
};

export const AZURE = {
  name: "Azure",
  scheme: "az://",
  isThere: has("azure"),
  option: "azure",
  locate: azure,
  code: "azure_failed",
  optionsAt: (endpoint) => ({ connectionString: connectionStringFor(endpoint) }),
  envAt: (endpoint) => ({ AZURE_STORAGE_CONNECTION_STRING: connectionStringFor(endpoint) }),
  isListing: ({ url }) => url.includes("comp=list"),
  isDownload: ({ method, url }) => method === "GET" && !url.includes("comp="),
  denied: xmlError(403, "AuthorizationPermissionMismatch"),
  throttled: xmlError(503, "ServerBusy"),
  isCommit: ({ url }) => url.includes("comp=blocklist"),
  dropped: xmlError(400, "InvalidBlockList"),
  async create() {
    const service = BlobServiceClient.fromConnectionString(connectionStringFor(AZURE_ENDPOINT));
    const container = service.getContainerClient(`test-${randomUUID()}`);
    await container.create();
    // Azurite's listings slow down with every blob that it holds.
    onTestFinished(() => container.delete());
    return {
      service,
      container,
      url: `az://${container.containerName}`,
      endpoint: AZURE_ENDPOINT,
      put: (key, body, blobContentEncoding) =>
        container.getBlockBlobClient(key).uploadData(Buffer.from(body), { blobHTTPHeaders: { blobContentEncoding } }),
      get: async (key) => buffer((await container.getBlobClient(key).download()).readableStreamBody),
      keys: async (prefix) => (await all(container.listBlobsFlat({ prefix }))).map(({ name }) => name),
      typeOf: async (key) => (await container.getBlobClient(key).getProperties()).contentType,
    };
  },
};

export const GCS = {
  name: "Google",
  scheme: "gs://",
  isThere: true,
  option: "gcs",
  locate: gcs,
  code: "gcs_failed",
  optionsAt: (endpoint) => ({ endpoint }),
  envAt: (endpoint) => ({ STORAGE_EMULATOR_HOST: endpoint }),
  isListing: ({ url }) => url.includes("/o?prefix="),
  isDownload: ({ url }) => url.includes("alt=media"),
  denied: gcsError(403, "forbidden", "Refused."),
  throttled: gcsError(429, "rateLimitExceeded", "Refused."),
  isCommit: ({ headers }) => /\d$/.test(headers["content-range"]),
  dropped: gcsError(410, "gone", "The upload has expired."),
  async create() {
    const mock = await gcsMock("events");
    return {
      mock,
      url: "gs://events",
      endpoint: mock.endpoint,
      put: async (key, body, contentEncoding) => mock.put(key, body, { contentEncoding }),
      get: async (key) => mock.objects.get(key).bytes,
      keys: async (prefix = "") => [...mock.objects.keys()].filter((key) => key.startsWith(prefix)).sort(),
      typeOf: async (key) => mock.objects.get(key).resource.contentType,
    };
  },
};

export const STORES = [S3, AZURE, GCS];

/** With a `step`, as `proxyTo` takes it, the job's `options` and `env` lead through a proxy. */
export async function bucketIn(store, step) {
  const bucket = await store.create();
  const endpoint = step ? await proxyTo(bucket.endpoint, step) : bucket.endpoint;
  const own = store.optionsAt(endpoint);
  return {
    ...bucket,
    options: { [store.option]: own },
    env: store.envAt(endpoint),
    at: (key) => store.locate(`${bucket.url}/${key}`, own),
    /** The sorted lines of the outputs under a prefix. */
    async lines(prefix) {
      const outputs = (await bucket.keys(prefix)).filter((key) => !key.startsWith(`${prefix}_`));
      return (await Promise.all(outputs.map(bucket.get))).join("").split("\n").slice(0, -1).sort();
    },
  };
}

/** Shortens the pauses between tries until the test ends, and the time limits that it is given. */
export function hurry({ read = {}, request = {} } = {}) {
  const before = [{ ...READ_TIMES }, { ...REQUEST_TIMES }, { ...RETRY_TIMES }, { ...ABORT_TIMES }];
  Object.assign(READ_TIMES, { pauseMs: 1, ...read });
  Object.assign(REQUEST_TIMES, request);
  RETRY_TIMES.firstPauseMs = 1;
  onTestFinished(() => {
    Object.assign(READ_TIMES, before[0]);
    Object.assign(REQUEST_TIMES, before[1]);
    Object.assign(RETRY_TIMES, before[2]);
    Object.assign(ABORT_TIMES, before[3]);
  });
}

export async function all(items) {
  const found = [];
  for await (const item of items) found.push(item);
  return found;
}

export const namesIn = async (sources) => (await all(sources)).map(({ name }) => name);
