import { randomBytes } from "node:crypto";
import type { Readable } from "node:stream";
import type * as Sdk from "@azure/storage-blob";
import type { AzureOptions } from "../../types.ts";
import type { Bucket, Fault, StoredObject, Upload, UploadOptions } from "../objects/bucket.ts";
import {
  failure,
  Refusal,
  type RequestOptions,
  refusalOf,
  retried,
  type Subject,
  TransientError,
} from "../objects/requests.ts";
import { resumedRead } from "../resumed-read.ts";
import type { StorageOptions } from "../storage.ts";
import { clientFor } from "./client.ts";

const FAULTS = new Map<string | undefined, Fault>([
  ["ConditionNotMet", "changed"],
  ["BlobAlreadyExists", "changed"],
  // A commit discards the blocks of the blob's other writers.
  ["InvalidBlockList", "crossed"],
  // The blob that was to be replaced has been deleted.
  ["BlobNotFound", "crossed"],
]);
const ARCHIVED = "the blob is in the archive tier. Rehydrate it to an online tier, which can take hours.";

export class Container implements Bucket {
  readonly url: string;
  readonly options: StorageOptions;

  constructor(
    private readonly name: string,
    private readonly azure: AzureOptions,
    readonly jobSignal: AbortSignal | undefined,
  ) {
    this.url = `az://${name}/`;
    this.options = { azure };
  }

  async *list(prefix: string, delimiter?: "/"): AsyncGenerator<StoredObject> {
    let continuationToken: string | undefined;
    do {
      const page = await this.send(prefix, async (container, abortSignal) => {
        const options = { prefix, includeMetadata: true, abortSignal };
        const blobs = delimiter ? container.listBlobsByHierarchy(delimiter, options) : container.listBlobsFlat(options);
        const { value } = await blobs.byPage({ continuationToken }).next();
        return value as Sdk.ListBlobsFlatSegmentResponse;
      });
      for (const { name, properties, metadata } of page.segment.blobItems) yield objectOf(name, properties, metadata);
      // A page may be empty and still not be the last.
      continuationToken = page.continuationToken;
    } while (continuationToken);
  }

  async head(key: string): Promise<StoredObject | undefined> {
    const found = await this.sendTo(key, (blob, abortSignal) => blob.getProperties({ abortSignal })).catch(ifMissing);
    return found && objectOf(key, found, found.metadata);
  }

  read(key: string, listed?: StoredObject): AsyncIterable<Buffer> {
    const conditions = { ifMatch: listed?.tag };
    return resumedRead({
      jobSignal: this.jobSignal,
      download: async (start, signal) => {
        const reply = await this.sendTo(
          key,
          (blob, abortSignal) => blob.download(start, undefined, { conditions, maxRetryRequests: 0, abortSignal }),
          { signal },
        );
        conditions.ifMatch ??= reply.etag;
        // It may break while nobody is reading it, and the next read then throws.
        const body = (reply.readableStreamBody as Readable).on("error", () => {});
        return { body, start: reply.contentRange ? start : 0, size: reply.contentLength };
      },
      failure: (cause) => failure(this.subject(key), cause),
    });
  }

  upload(key: string, { mediaType, replaces }: UploadOptions): Upload {
    const conditions = replaces === null ? { ifNoneMatch: "*" } : { ifMatch: replaces };
    const options = { conditions, blobHTTPHeaders: { blobContentType: mediaType } };
    // All writers of a blob share its blocks, so each needs ids of its own, and all ids must have one length.
    const writer = randomBytes(12).toString("hex");
    const ids: string[] = [];
    const addPart = async (body: Buffer) => {
      const [id, bytes] = [btoa(writer + `${ids.length}`.padStart(6, "0")), body.length];
      await this.sendTo(key, (blob, abortSignal) => blob.stageBlock(id, body, bytes, { abortSignal }), { bytes });
      ids.push(id);
    };
    return {
      addPart,
      commit: async (rest) => {
        const bytes = rest.length;
        if (ids.length === 0) {
          await this.sendTo(key, (blob, abortSignal) => blob.upload(rest, bytes, { ...options, abortSignal }), {
            bytes,
          });
          return;
        }
        if (bytes > 0) await addPart(rest);
        await this.sendTo(key, (blob, abortSignal) => blob.commitBlockList(ids, { ...options, abortSignal }));
      },
      // Blocks cannot be deleted. The service discards them at the blob's next commit, or after a week.
      abort: async () => {},
    };
  }

  async remove(key: string): Promise<void> {
    await this.sendTo(key, (blob, abortSignal) => blob.delete({ abortSignal })).catch(ifMissing);
  }

  faultOf(error: unknown): Fault | undefined {
    const refusal = refusalOf(error);
    return refusal?.status === 403 ? "denied" : FAULTS.get(refusal?.reason);
  }

  private subject(key: string): Subject {
    return { code: "azure_failed", url: this.url + key };
  }

  private async send<Reply>(
    key: string,
    request: (container: Sdk.ContainerClient, signal: AbortSignal) => Promise<Reply>,
    options?: RequestOptions,
  ): Promise<Reply> {
    const container = (await clientFor(this.azure)).getContainerClient(this.name);
    return retried(this.subject(key), (signal) => request(container, signal).catch(translate), {
      ...options,
      jobSignal: this.jobSignal,
    });
  }

  private sendTo<Reply>(
    key: string,
    request: (blob: Sdk.BlockBlobClient, signal: AbortSignal) => Promise<Reply>,
    options?: RequestOptions,
  ): Promise<Reply> {
    return this.send(key, (container, signal) => request(container.getBlockBlobClient(key), signal), options);
  }
}

function objectOf(
  key: string,
  {
    contentLength = 0,
    etag = "",
    lastModified,
  }: Pick<Sdk.BlobGetPropertiesResponse, "contentLength" | "etag" | "lastModified">,
  metadata: Sdk.Metadata = {},
): StoredObject {
  // Data Lake Storage and Hadoop keep a folder as an empty blob with this mark, and no "/" at its end.
  const isMarked = Object.entries(metadata).some((entry) => /^hdi_isfolder,true$/i.test(`${entry}`));
  // A listing gives the ETag without its quotes.
  const tag = `"${etag.replaceAll('"', "")}"`;
  return { key, size: contentLength, tag, date: lastModified, isFolder: isMarked && contentLength === 0 };
}

function ifMissing(error: unknown): undefined {
  const refusal = refusalOf(error);
  if (refusal?.status !== 404 || refusal.reason === "ContainerNotFound") throw error;
}

/** Throws an error of the SDK's as `retried` knows it. */
function translate(error: Sdk.RestError): never {
  if (error.name !== "RestError") throw error;
  const { statusCode: status = 0, code, response } = error;
  if (status < 300) {
    if (code === "PARSE_ERROR") throw new TransientError("the server's answer was cut short");
    throw error;
  }
  // The answer to a HEAD request has no body, and so no message.
  const reason = response?.headers.get("x-ms-error-code") ?? code;
  const [message] = error.message.split("\n");
  throw new Refusal(reason === "BlobArchived" ? ARCHIVED : message || "the request was refused", status, reason);
}
