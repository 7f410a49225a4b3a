import { EventmillError } from "../../../src/lib/errors.ts";
import type { S3Options } from "../../types.ts";
import type { Bucket, Fault, StoredObject, Upload, UploadOptions } from "../objects/bucket.ts";
import { resumedRead } from "../resumed-read.ts";
import type { StorageOptions } from "../storage.ts";
import { bodyOf } from "./connections.ts";
import { httpStatusOf, s3CodeOf, s3Failure } from "./errors.ts";
import { type Operation, type Params, type Replies, send, type Target } from "./send.ts";
import { S3Upload } from "./upload.ts";

/** How a conditional write fails when another write or a delete has crossed it, or its own reply was lost. */
const CROSSED = /^(ConditionalRequestConflict|OperationAborted|NoSuchKey|NoSuchUpload)$/;

export class S3Bucket implements Bucket {
  readonly url: string;
  readonly options: StorageOptions;
  readonly target: Target;
  /** A directory bucket, or an access point for one, lists only whole folders, and in no order. */
  private readonly isDirectory: boolean;

  constructor(
    name: string,
    s3: S3Options,
    readonly jobSignal: AbortSignal | undefined,
  ) {
    this.url = `s3://${name}/`;
    this.options = { s3 };
    this.target = { name, options: s3, jobSignal };
    this.isDirectory = /--xa?-s3$/.test(name);
  }

  async *list(prefix: string, delimiter?: "/"): AsyncGenerator<StoredObject> {
    if (!this.isDirectory) return yield* this.listAsServed(prefix, delimiter);
    const found = [];
    for await (const object of this.listAsServed(this.listable(prefix), delimiter))
      if (object.key.startsWith(prefix)) found.push({ object, bytes: Buffer.from(object.key) });
    for (const { object } of found.sort((left, right) => left.bytes.compare(right.bytes))) yield object;
  }

  async head(key: string): Promise<StoredObject | undefined> {
    try {
      const found = await this.send("HeadObject", { Key: key });
      return { key, size: found.ContentLength ?? 0, tag: strong(found.ETag), date: found.LastModified };
    } catch (error) {
      if (httpStatusOf(error) === 404) return undefined;
      throw error;
    }
  }

  read(key: string, listed?: StoredObject): AsyncGenerator<Buffer> {
    let version = listed?.tag;
    let hasRanges = true;
    return resumedRead({
      jobSignal: this.jobSignal,
      download: async (position, signal) => {
        const Range = position > 0 && hasRanges ? `bytes=${position}-` : undefined;
        const params = { Key: key, IfMatch: version || undefined, Range };
        const { reply, client, exchange } = await send(this.target, "GetObject", params, signal);
        version ||= strong(reply.ETag);
        // A store that unpacks an object as it sends it gives no length. A range would count the packed bytes.
        if (position === 0) hasRanges = reply.ContentLength !== undefined;
        const body = bodyOf(reply, client, exchange.connection);
        return { body, start: reply.ContentRange ? position : 0, size: Range ? undefined : reply.ContentLength };
      },
      failure: (cause) => s3Failure(this.target.name, key, cause),
    });
  }

  upload(key: string, options: UploadOptions): Upload {
    return new S3Upload(this, key, options);
  }

  async remove(key: string): Promise<void> {
    await this.send("DeleteObject", { Key: key }).catch(unless("NoSuchKey"));
  }

  /** One that has ended meanwhile is no error. */
  async abortUpload(key: string, id: string | undefined): Promise<void> {
    await this.send("AbortMultipartUpload", { Key: key, UploadId: id }).catch(unless("NoSuchUpload"));
  }

  async abortUploads(prefix: string): Promise<void> {
    const params: Params<"ListMultipartUploads"> = { Prefix: this.listable(prefix) };
    do {
      const page = await this.send("ListMultipartUploads", params);
      for (const { Key = "", UploadId } of page.Uploads ?? [])
        if (Key.startsWith(prefix)) await this.abortUpload(Key, UploadId);
      params.KeyMarker = page.IsTruncated ? page.NextKeyMarker : undefined;
      params.UploadIdMarker = page.NextUploadIdMarker;
    } while (params.KeyMarker);
  }

  faultOf(error: unknown): Fault | undefined {
    const [status, code] = [httpStatusOf(error), s3CodeOf(error)];
    if (status === 403) return "denied";
    if (status === 412 || code === "PreconditionFailed") return "changed";
    return CROSSED.test(`${code}`) ? "crossed" : undefined;
  }

  private async send<Name extends Operation>(operation: Name, params: Params<Name>): Promise<Replies[Name]> {
    return (await send(this.target, operation, params)).reply;
  }

  private listable(prefix: string): string {
    return this.isDirectory ? prefix.slice(0, prefix.lastIndexOf("/") + 1) : prefix;
  }

  private async *listAsServed(Prefix: string, Delimiter: string | undefined): AsyncGenerator<StoredObject> {
    let token: string | undefined;
    do {
      // Encoded, since a key may hold characters that XML cannot.
      const page = await this.send("ListObjectsV2", {
        Prefix,
        Delimiter,
        ContinuationToken: token,
        EncodingType: "url",
      });
      for (const { Key = "", Size = 0, ETag = "", LastModified } of page.Contents ?? []) {
        const key = page.EncodingType === "url" ? decodeURIComponent(Key.replaceAll("+", " ")) : Key;
        yield { key, size: Size, tag: ETag, date: LastModified };
      }
      token = page.NextContinuationToken;
      if (page.IsTruncated && !token) {
        throw new EventmillError("s3_failed", `${this.url}${Prefix}: the server cut the listing short.`);
      }
    } while (token);
  }
}

/** A store that unpacks an object marks its ETag as weak. That differs from the listed one, and fits no `If-Match`. */
function strong(etag = ""): string {
  return etag.replace(/^W\//, "");
}

function unless(harmless: string): (error: unknown) => void {
  return (error) => {
    if (s3CodeOf(error) !== harmless) throw error;
  };
}
