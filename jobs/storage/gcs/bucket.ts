import type { IncomingMessage } from "node:http";
import { buffer } from "node:stream/consumers";
import type { GcsOptions } from "../../types.ts";
import type { Bucket, Fault, StoredObject, Upload, UploadOptions } from "../objects/bucket.ts";
import { failure, refusalOf, retried, type Subject } from "../objects/requests.ts";
import { resumedRead } from "../resumed-read.ts";
import type { StorageOptions } from "../storage.ts";
import { type ApiRequest, clientFor, jsonIn } from "./client.ts";
import { Crc32c } from "./crc32c.ts";
import { GcsUpload } from "./upload.ts";

/** The fields of an object that are asked for. The API gives its numbers as text. */
interface Resource {
  name: string;
  size: string;
  generation: string;
  timeCreated: string;
  contentEncoding?: string;
}

const FIELDS = "name,size,generation,timeCreated,contentEncoding";

export class GcsBucket implements Bucket {
  readonly url: string;
  readonly options: StorageOptions;
  /** The path of its objects in the API. */
  private readonly path: string;

  constructor(
    name: string,
    private readonly gcs: GcsOptions,
    readonly jobSignal: AbortSignal | undefined,
  ) {
    this.url = `gs://${name}/`;
    this.options = { gcs };
    this.path = `/storage/v1/b/${name}/o`;
  }

  async *list(prefix: string, delimiter?: "/"): AsyncGenerator<StoredObject> {
    let pageToken: string | undefined;
    do {
      const query = { prefix, delimiter, pageToken, fields: `nextPageToken,items(${FIELDS})` };
      const request = { method: "GET", path: this.path, query } as const;
      const page = await this.send(prefix, request, jsonIn<{ items?: Resource[]; nextPageToken?: string }>);
      for (const item of page.items ?? []) yield objectOf(item);
      // A page may be empty and still not be the last.
      pageToken = page.nextPageToken;
    } while (pageToken);
  }

  head(key: string): Promise<StoredObject | undefined> {
    const request = { method: "GET", path: this.pathOf(key), query: { fields: FIELDS } } as const;
    return this.send(key, request, jsonIn<Resource>).then(objectOf, ifMissing);
  }

  async *read(key: string, listed?: StoredObject): AsyncGenerator<Buffer> {
    let expected: string | undefined;
    const query = { alt: "media", ifGenerationMatch: listed?.tag };
    // Without this the service would decompress such an object, give no length, and ignore ranges.
    const encoding = { "accept-encoding": listed?.encoding?.toLowerCase() === "gzip" ? "gzip" : "identity" };
    const failed = (cause: unknown) => failure(this.subject(key), cause);
    const chunks = resumedRead({
      jobSignal: this.jobSignal,
      download: async (start, signal) => {
        const headers = start > 0 ? { ...encoding, range: `bytes=${start}-` } : encoding;
        const request = { method: "GET", path: this.pathOf(key), query, headers } as const;
        const body = await this.send(key, request, async (reply) => reply, signal);
        const { "x-goog-stored-content-encoding": stored, "content-encoding": sent } = body.headers;
        if (stored === "gzip" && sent !== "gzip") {
          throw failed(new Error("the object came decompressed, so a read could not be checked or picked up."));
        }
        query.ifGenerationMatch ??= body.headers["x-goog-generation"] as string | undefined;
        if (start === 0) expected = /\bcrc32c=([^,\s]+)/.exec(`${body.headers["x-goog-hash"]}`)?.[1];
        const length = body.headers["x-goog-stored-content-length"] ?? body.headers["content-length"];
        const size = listed?.size ?? (length === undefined ? undefined : Number(length));
        return { body, start: body.statusCode === 206 ? start : 0, size };
      },
      failure: failed,
    });
    const checksum = new Crc32c();
    for await (const chunk of chunks) {
      checksum.update(chunk);
      yield chunk;
    }
    if (expected !== undefined && expected !== checksum.base64())
      throw failed(new Error("the bytes that arrived do not have the object's checksum."));
  }

  upload(key: string, options: UploadOptions): Upload {
    return new GcsUpload((request, take) => this.send(key, request, take), `/upload${this.path}`, key, options);
  }

  async remove(key: string): Promise<void> {
    await this.send(key, { method: "DELETE", path: this.pathOf(key) }, buffer).catch(ifMissing);
  }

  faultOf(error: unknown): Fault | undefined {
    // An organization's policy refuses with 412 too, and gives a reason of its own.
    const { status, reason = "conditionNotMet" } = refusalOf(error) ?? {};
    if (status === 403) return "denied";
    // The upload's session is gone.
    if (status === 410) return "crossed";
    return status === 412 && reason === "conditionNotMet" ? "changed" : undefined;
  }

  private subject(key: string): Subject {
    return { code: "gcs_failed", url: this.url + key };
  }

  private pathOf(key: string): string {
    return `${this.path}/${encodeURIComponent(key)}`;
  }

  /** `take` reads the reply, as part of the try. */
  private async send<Value>(
    key: string,
    request: ApiRequest,
    take: (reply: IncomingMessage) => Promise<Value>,
    signal?: AbortSignal,
  ): Promise<Value> {
    const client = await clientFor(this.gcs);
    const options = { signal, jobSignal: this.jobSignal, bytes: request.body?.length };
    return retried(this.subject(key), (ofTry) => client.send(request, ofTry).then(take), options);
  }
}

/** The date is that of the content: `updated` moves with the metadata too. */
function objectOf({ name, size, generation, timeCreated, contentEncoding }: Resource): StoredObject {
  return { key: name, size: Number(size), tag: generation, date: new Date(timeCreated), encoding: contentEncoding };
}

function ifMissing(error: unknown): undefined {
  if (refusalOf(error)?.status !== 404) throw error;
}
