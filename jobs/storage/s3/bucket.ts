import { setTimeout as sleep } from "node:timers/promises";
import type * as Sdk from "@aws-sdk/client-s3";
import { badOption, EventmillError, messageOf } from "../../../src/lib/errors.ts";
import { importOptional } from "../../../src/lib/optional.ts";
import type { S3Options } from "../../types.ts";

export interface S3Object {
  key: string;
  size: number;
  etag: string;
  date: Date | undefined;
}

/** A read gives up after its connection breaks this many times in a row without bringing a byte. */
const READ_ATTEMPTS = 4;
const clients = new WeakMap<S3Options, Sdk.S3Client>();

/** The key is taken literally, as the AWS command takes it: it has no escapes and no query. */
export function parseS3Url(url: string): { bucket: string; key: string } {
  const [, bucket, key = ""] = /^s3:\/\/([\w.-]+)(?:\/(.*))?$/s.exec(url) ?? [];
  if (!bucket) throw badOption("an S3 location is written s3://bucket/prefix. Credentials go in the environment.");
  return { bucket, key };
}

export function httpStatusOf(error: unknown): number | undefined {
  return ((error as Error)?.cause as Sdk.S3ServiceException | undefined)?.$metadata?.httpStatusCode;
}

export class Bucket {
  constructor(
    readonly name: string,
    readonly options: S3Options,
  ) {}

  /** One request, with the SDK's own retries. Its error names the object. */
  async send<Reply>(key: string, request: (client: Sdk.S3Client, sdk: typeof Sdk) => Promise<Reply>): Promise<Reply> {
    const sdk = await importOptional<typeof Sdk>("@aws-sdk/client-s3", "S3");
    const client = clients.get(this.options) ?? createClient(sdk, this.options);
    clients.set(this.options, client);
    try {
      return await request(client, sdk);
    } catch (cause) {
      const { name, code, $metadata } = cause as Sdk.S3ServiceException & { code?: string };
      const kind = $metadata?.httpStatusCode ? `${name}, HTTP ${$metadata.httpStatusCode}` : (code ?? name);
      throw new EventmillError("s3_failed", `s3://${this.name}/${key}: ${messageOf(cause)} (${kind})`, { cause });
    }
  }

  /** With a `Delimiter`, it leaves out the keys that have one after the prefix. */
  async *list(prefix: string, Delimiter?: string): AsyncGenerator<S3Object> {
    let token: string | undefined;
    do {
      // Encoded, since a key may hold characters that XML cannot.
      const params = {
        Bucket: this.name,
        Prefix: prefix,
        Delimiter,
        ContinuationToken: token,
        EncodingType: "url" as const,
      };
      const page = await this.send(prefix, (client, sdk) => client.send(new sdk.ListObjectsV2Command(params)));
      for (const { Key = "", Size = 0, ETag = "", LastModified } of page.Contents ?? []) {
        const key = page.EncodingType === "url" ? decodeURIComponent(Key.replaceAll("+", " ")) : Key;
        yield { key, size: Size, etag: ETag, date: LastModified };
      }
      token = page.NextContinuationToken;
      if (page.IsTruncated && !token) {
        throw new EventmillError("s3_failed", `s3://${this.name}/${prefix}: the server cut the listing short.`);
      }
    } while (token);
  }

  async head(key: string): Promise<S3Object | undefined> {
    try {
      const params = { Bucket: this.name, Key: key };
      const found = await this.send(key, (client, sdk) => client.send(new sdk.HeadObjectCommand(params)));
      return { key, size: found.ContentLength ?? 0, etag: found.ETag ?? "", date: found.LastModified };
    } catch (error) {
      if (httpStatusOf(error) === 404) return undefined;
      throw error;
    }
  }

  /** Streams one version of an object. The SDK does not retry a body that breaks, so this picks up where it broke. */
  async *read(key: string, etag?: string): AsyncGenerator<Buffer> {
    const params: Sdk.GetObjectCommandInput = { Bucket: this.name, Key: key, IfMatch: etag || undefined };
    let size: number | undefined;
    for (let position = 0, breaks = 0; ; ) {
      params.Range = position > 0 ? `bytes=${position}-` : undefined;
      const reply = await this.send(key, (client, sdk) => client.send(new sdk.GetObjectCommand(params)));
      params.IfMatch ??= reply.ETag;
      size ??= reply.ContentLength;
      // A server may ignore the range.
      let skip = reply.ContentRange ? 0 : position;
      try {
        for await (const chunk of reply.Body as AsyncIterable<Buffer>) {
          const rest = chunk.subarray(skip);
          skip -= chunk.length - rest.length;
          if (rest.length === 0) continue;
          position += rest.length;
          breaks = 0;
          yield rest;
        }
        if (size === undefined || position >= size) return;
        throw new Error("the connection closed early");
      } catch (cause) {
        // If every byte has arrived, the error is a wrong checksum, and a retry would hide it.
        if (++breaks >= READ_ATTEMPTS || position === size) {
          throw new EventmillError("s3_failed", `s3://${this.name}/${key}: ${messageOf(cause)}`, { cause });
        }
        await sleep(50 * 2 ** breaks);
      }
    }
  }
}

function createClient(sdk: typeof Sdk, { client, ...options }: S3Options): Sdk.S3Client {
  if (client) return client as Sdk.S3Client;
  const { env } = process;
  const hasEndpoint = Boolean(options.endpoint ?? env.AWS_ENDPOINT_URL_S3 ?? env.AWS_ENDPOINT_URL);
  const hasRegion = Boolean(env.AWS_REGION ?? env.AWS_PROFILE);
  return new sdk.S3Client({
    ...options,
    // Compatible stores seldom have a host name for each bucket, or care for the region.
    forcePathStyle: options.forcePathStyle ?? hasEndpoint,
    region: options.region ?? (hasEndpoint && !hasRegion ? (env.AWS_DEFAULT_REGION ?? "us-east-1") : undefined),
    // By default the SDK waits on a dead connection for ever.
    requestHandler: { connectionTimeout: 10_000, socketTimeout: 120_000 },
  });
}
