import type * as Sdk from "@aws-sdk/client-s3";
import { importOptional } from "../../../src/lib/optional.ts";
import type { S3Options } from "../../types.ts";
import { isAbortOf, withGrace } from "../grace.ts";
import { backOff, MOST_RETRIES } from "../objects/retries.ts";
import { clientsOf } from "./clients.ts";
import { withoutStarving } from "./connections.ts";
import { isBusy, mayBeWrongRegion, regionNamedBy, s3Failure } from "./errors.ts";
import { type Exchange, observe } from "./exchange.ts";

export interface Replies {
  AbortMultipartUpload: unknown;
  CompleteMultipartUpload: unknown;
  CreateMultipartUpload: Sdk.CreateMultipartUploadCommandOutput;
  DeleteObject: unknown;
  GetObject: Sdk.GetObjectCommandOutput;
  HeadBucket: unknown;
  HeadObject: Sdk.HeadObjectCommandOutput;
  ListMultipartUploads: Sdk.ListMultipartUploadsCommandOutput;
  ListObjectsV2: Sdk.ListObjectsV2CommandOutput;
  PutObject: unknown;
  UploadPart: Sdk.UploadPartCommandOutput;
}

export type Operation = keyof Replies;
export type Params<Name extends Operation> = Omit<InstanceType<(typeof Sdk)[`${Name}Command`]>["input"], "Bucket">;

export interface Target {
  readonly name: string;
  readonly options: S3Options;
  readonly jobSignal: AbortSignal | undefined;
}

const loadSdk = () => importOptional<typeof Sdk>("@aws-sdk/client-s3", "S3");

export async function clientFor({ name, options }: Target): Promise<Sdk.S3Client> {
  return clientsOf(await loadSdk(), options).forBucket(name);
}

/** Sends a request to the bucket's region, and waits out throttling. Its error names the object. */
export async function send<Name extends Operation>(
  bucket: Target,
  operation: Name,
  params: Params<Name>,
  signal?: AbortSignal,
): Promise<{ reply: Replies[Name]; client: Sdk.S3Client; exchange: Exchange }> {
  const sdk = await loadSdk();
  const clients = clientsOf(sdk, bucket.options);
  const isOwnClient = Boolean(bucket.options.client);

  function start(client: Sdk.S3Client, name: Operation, input: object) {
    const Command = sdk[`${name}Command`] as typeof Sdk.GetObjectCommand;
    const command = new Command({ ...(input as Sdk.GetObjectCommandInput), Bucket: bucket.name });
    const exchange = observe(command, name === "GetObject");
    const request = new AbortController();
    const cancel = () => request.abort();
    if (signal?.aborted) cancel();
    signal?.addEventListener("abort", cancel, { once: true });
    // Given options, even a client with `cacheMiddleware` runs this command's own middleware.
    const sent = client.send(command, { abortSignal: request.signal });
    const sending = withGrace(isOwnClient ? withoutStarving(client, sent) : sent, bucket.jobSignal, cancel);
    return { exchange, sending };
  }

  /** The response to a HEAD request has no body to name the region in. That to HeadBucket has it in a header. */
  async function askForRegion(client: Sdk.S3Client): Promise<string | undefined> {
    const { sending, exchange } = start(client, "HeadBucket", {});
    await sending.catch(() => {});
    return regionNamedBy(undefined, exchange);
  }

  for (let retries = 0, mayMove = !isOwnClient; ; ) {
    const client = await clients.forBucket(bucket.name);
    let exchange: Exchange = {};
    try {
      const started = start(client, operation, params);
      exchange = started.exchange;
      return { reply: (await started.sending) as Replies[Name], client, exchange };
    } catch (cause) {
      if (isAbortOf(bucket.jobSignal, cause)) throw cause;
      if (mayMove && mayBeWrongRegion(exchange)) {
        mayMove = false;
        const region = regionNamedBy(cause, exchange) ?? (operation === "HeadObject" && (await askForRegion(client)));
        if (region && region !== (await client.config.region())) {
          clients.regions.set(bucket.name, region);
          continue;
        }
      }
      const { Key, Prefix } = params as { Key?: string; Prefix?: string };
      if (retries === MOST_RETRIES || !isBusy(cause, exchange))
        throw s3Failure(bucket.name, Key ?? Prefix ?? "", cause, exchange);
      await backOff(retries++, signal, bucket.jobSignal);
    }
  }
}
