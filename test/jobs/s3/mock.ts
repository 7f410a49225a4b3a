// S3 on loopback, written from AWS's API reference, for the behaviour that MinIO does not have. It checks no signature.
import { createHash, randomUUID } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import { buffer } from "node:stream/consumers";
import { crc32 } from "node:zlib";
import { onTestFinished } from "vitest";

const PAGE_SIZE = 5;

const tags = (fields) =>
  Object.entries(fields)
    .flatMap(([name, values]) => [values ?? []].flat().map((value) => [name, value]))
    .map(([name, value]) => `<${name}>${typeof value === "object" ? tags(value) : value}</${name}>`)
    .join("");
const xml = (fields) => ({ body: Buffer.from(`<?xml version="1.0" encoding="UTF-8"?>\n${tags(fields)}`) });

export function refusal(status, Code, fields = {}, headers = {}) {
  return { status, headers, ...xml({ Error: { Code, Message: `${Code}.`, ...fields } }) };
}

export function checksumOf(bytes) {
  const sum = Buffer.alloc(4);
  sum.writeUInt32BE(crc32(bytes));
  return sum.toString("base64");
}

function operationOf(method, key, query) {
  if (key === "") {
    if (method === "HEAD") return "HeadBucket";
    return query.has("session") ? "CreateSession" : query.has("uploads") ? "ListMultipartUploads" : "ListObjectsV2";
  }
  if (query.has("uploads")) return "CreateMultipartUpload";
  const onUpload = { PUT: "UploadPart", POST: "CompleteMultipartUpload", DELETE: "AbortMultipartUpload" };
  const onObject = { GET: "GetObject", HEAD: "HeadObject", PUT: "PutObject", DELETE: "DeleteObject" };
  return (query.has("uploadId") ? onUpload : onObject)[method];
}

/** One bucket's objects and uploads, with a method for each operation. */
class MockBucket {
  objects = new Map();
  uploads = new Map();

  constructor(name) {
    this.url = `s3://${name}`;
    this.isDirectory = name.endsWith("--x-s3");
  }

  put(key, content, headers = {}) {
    const body = Buffer.from(content);
    const etag = `"${createHash("md5").update(body).digest("hex")}"`;
    this.objects.set(key, { body, etag, headers });
    return etag;
  }

  /** The lines of the outputs under a prefix. */
  lines(prefix) {
    const outputs = [...this.objects].filter(([key]) => key.startsWith(prefix) && !key.startsWith(`${prefix}_`));
    return outputs.flatMap(([, { body }]) => `${body}`.split("\n").slice(0, -1));
  }

  /** A directory bucket lists only whole folders, and in no order. */
  page(entries, query, marker, reply) {
    const prefix = query.get("prefix") ?? "";
    if (this.isDirectory && !/(^|\/)$/.test(prefix)) return refusal(400, "InvalidRequest");
    const direction = this.isDirectory ? -1 : 1;
    const compare = (left, right) => direction * Buffer.compare(Buffer.from(left), Buffer.from(right));
    const found = entries
      .filter(({ key }) => key.startsWith(prefix) && (!marker || compare(key, marker) > 0))
      .filter(({ key }) => !(query.has("delimiter") && key.includes("/", prefix.length)))
      .sort((left, right) => compare(left.key, right.key));
    return xml(reply(found.slice(0, PAGE_SIZE), found.length > PAGE_SIZE ? found[PAGE_SIZE - 1] : undefined));
  }

  ListObjectsV2({ query }) {
    const entries = [...this.objects].map(([key, object]) => ({ key, ...object }));
    return this.page(entries, query, decodeURIComponent(query.get("continuation-token") ?? ""), (page, last) => ({
      ListBucketResult: {
        EncodingType: "url",
        IsTruncated: Boolean(last),
        NextContinuationToken: last && encodeURIComponent(last.key),
        Contents: page.map(({ key, body, etag }) => ({ Key: encodeURIComponent(key), Size: body.length, ETag: etag })),
      },
    }));
  }

  ListMultipartUploads({ query }) {
    const entries = [...this.uploads].map(([id, { key }]) => ({ key, id }));
    return this.page(entries, query, query.get("key-marker"), (page, last) => ({
      ListMultipartUploadsResult: {
        IsTruncated: Boolean(last),
        NextKeyMarker: last?.key,
        NextUploadIdMarker: this.isDirectory ? undefined : last?.id,
        Upload: page.map(({ key, id }) => ({ Key: key, UploadId: id })),
      },
    }));
  }

  CreateSession() {
    const Expiration = new Date(Date.now() + 300_000).toISOString();
    const Credentials = { AccessKeyId: "session", SecretAccessKey: "dummy", SessionToken: "dummy", Expiration };
    return xml({ CreateSessionResult: { Credentials } });
  }

  HeadBucket() {
    return {};
  }

  HeadObject(request) {
    return this.GetObject(request);
  }

  GetObject({ key, headers: { range, "if-match": wanted, "x-amz-checksum-mode": wantsChecksum } }) {
    if (!this.objects.has(key)) return refusal(404, "NoSuchKey");
    const { body, etag, headers } = this.objects.get(key);
    if (wanted && wanted !== etag) return refusal(412, "PreconditionFailed");
    if (!range) {
      const checksum = wantsChecksum ? { "x-amz-checksum-crc32": checksumOf(body) } : {};
      return { body, headers: { etag, ...checksum, ...headers } };
    }
    const start = Number(/\d+/.exec(range)[0]);
    if (start >= body.length) return refusal(416, "InvalidRange");
    const part = { "content-range": `bytes ${start}-${body.length - 1}/${body.length}` };
    return { status: 206, body: body.subarray(start), headers: { etag, ...part, ...headers } };
  }

  PutObject({ key, body, headers }) {
    const existing = this.objects.get(key);
    if (headers["if-match"] && !existing) return refusal(404, "NoSuchKey");
    if (headers["if-none-match"] ? existing : headers["if-match"] && headers["if-match"] !== existing.etag)
      return refusal(412, "PreconditionFailed");
    return { headers: { etag: this.put(key, body) } };
  }

  DeleteObject({ key }) {
    this.objects.delete(key);
    return { status: 204 };
  }

  CreateMultipartUpload({ key }) {
    const UploadId = randomUUID();
    this.uploads.set(UploadId, { key, parts: [] });
    return xml({ InitiateMultipartUploadResult: { UploadId } });
  }

  UploadPart({ query, body }) {
    const upload = this.uploads.get(query.get("uploadId"));
    if (!upload) return refusal(404, "NoSuchUpload");
    upload.parts[query.get("partNumber") - 1] = body;
    return { headers: { etag: '"part"', "x-amz-checksum-crc32": checksumOf(body) } };
  }

  CompleteMultipartUpload({ key, query, headers }) {
    const upload = this.uploads.get(query.get("uploadId"));
    if (!upload) return refusal(404, "NoSuchUpload");
    const reply = this.PutObject({ key, headers, body: Buffer.concat(upload.parts) });
    if (reply.status) return reply;
    this.uploads.delete(query.get("uploadId"));
    return xml({ CompleteMultipartUploadResult: { ETag: reply.headers.etag } });
  }

  AbortMultipartUpload({ query }) {
    return this.uploads.delete(query.get("uploadId")) ? { status: 204 } : refusal(404, "NoSuchUpload");
  }
}

/**
 * Set `intercept(request, serve)` to answer in the bucket's place. A reply is `{ status, headers, body }`. With `cutAt`
 * or `stallAt`, only so many bytes of the body are sent; with `isChunked`, it has no length.
 */
export async function mockS3(atEnd = onTestFinished) {
  const buckets = new Map();
  const server = createServer(async (incoming, response) => {
    const { pathname, searchParams: query } = new URL(incoming.url, "http://127.0.0.1");
    const [, name, ...path] = pathname.split("/").map(decodeURIComponent);
    const { method, headers } = incoming;
    // For a directory bucket at an IP address, some versions of the SDK double the slash.
    const key = path.join("/").replace(/^\//, "");
    const region = /Credential=[^/]*\/\d+\/([^/]*)/.exec(headers.authorization)?.[1];
    const request = { operation: operationOf(method, key, query), bucket: name, key, query, headers, region };
    const body = await buffer(incoming).catch(() => undefined);
    if (!body) return;
    mock.requests.push(request);
    const serve = () => buckets.get(name)?.[request.operation]({ ...request, body }) ?? refusal(404, "NoSuchBucket");
    send(response, (await mock.intercept(request, serve)) || serve());
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  atEnd(() => void server.close().closeAllConnections());
  const credentials = { accessKeyId: "dummy", secretAccessKey: "dummy" };
  const mock = {
    options: { endpoint: `http://127.0.0.1:${server.address().port}`, region: "us-east-1", credentials },
    requests: [],
    intercept() {},
    server,
    bucket: (name = "bucket") => buckets.set(name, new MockBucket(name)).get(name),
    count: (operation) => mock.requests.filter((request) => request.operation === operation).length,
  };
  return mock;
}

function send(response, { status = 200, headers, body = Buffer.alloc(0), cutAt, stallAt, isChunked }) {
  response.writeHead(status, { ...(!isChunked && { "content-length": body.length }), ...headers });
  const end = cutAt ?? stallAt ?? body.length;
  if (end >= body.length) return response.end(body);
  response.flushHeaders();
  response.write(body.subarray(0, end), () => cutAt === undefined || response.socket?.end());
}
