import type * as Sdk from "@aws-sdk/client-s3";
import { EventmillError, messageOf } from "../../../src/lib/errors.ts";
import { isTransientStatus, withStatus } from "../objects/retries.ts";
import type { Exchange } from "./exchange.ts";

/** An error of the SDK. It has the fields of the response's XML too. */
type SdkError = Partial<Sdk.InvalidObjectState> & { code?: string; Region?: string };

export function httpStatusOf(error: unknown): number | undefined {
  return ((error as Error)?.cause as SdkError | undefined)?.$metadata?.httpStatusCode;
}

/** S3's own code for an error, such as `NoSuchKey`. */
export function s3CodeOf(error: unknown): string | undefined {
  return ((error as Error)?.cause as Error | undefined)?.name;
}

/** Whether S3, or a proxy before it, asks for the same request again, later. */
export function isBusy(cause: unknown, { status = (cause as SdkError).$metadata?.httpStatusCode }: Exchange): boolean {
  return isTransientStatus(status) || (status === 200 && /^(SlowDown|InternalError)$/.test((cause as Error).name));
}

export function mayBeWrongRegion({ status }: Exchange): boolean {
  return status === 301 || status === 307 || status === 400;
}

export function regionNamedBy(cause: unknown, { headers }: Exchange): string | undefined {
  const region = headers?.["x-amz-bucket-region"] ?? (cause as SdkError | undefined)?.Region;
  // It becomes part of a host name.
  return region && /^[\w-]+$/.test(region) ? region : undefined;
}

export function s3Failure(bucket: string, key: string, cause: unknown, exchange: Exchange = {}): EventmillError {
  const { name, code, $metadata } = cause as SdkError;
  const status = $metadata?.httpStatusCode;
  // The SDK would tell how it failed to parse a proxy's page.
  const isPage = status !== undefined && status >= 400 && /html/.test(exchange.headers?.["content-type"] ?? "");
  const kind = status ? `${isPage ? "" : `${name}, `}HTTP ${status}` : (code ?? name);
  const problem = isPage ? "the reply is a web page, as from a proxy" : messageOf(cause);
  const advice = adviceFor(bucket, cause as SdkError, exchange);
  const message = `s3://${bucket}/${key}: ${problem} (${kind})${advice ? `. ${advice}` : ""}`;
  return withStatus(new EventmillError("s3_failed", message, { cause }), status);
}

function adviceFor(bucket: string, error: SdkError, exchange: Exchange): string | undefined {
  const { status, headers = {}, requestHeaders = {} } = exchange;
  const { name, AccessTier, StorageClass } = error;
  if (name === "InvalidObjectState") {
    const tier = AccessTier ?? StorageClass;
    return `It is archived${tier ? ` in ${tier}` : ""}. Restore it (aws s3api restore-object), and run again.`;
  }
  const region = mayBeWrongRegion(exchange) && regionNamedBy(error, exchange);
  if (region && !requestHeaders.authorization?.includes(`/${region}/`))
    return `The bucket is in the region ${region}: give a client for that region.`;
  if (region && status !== 400) return `The bucket is in the region ${region}: give that region's endpoint, or none.`;
  const hasChecksum = Object.keys(requestHeaders).some((header) => /checksum-(crc|algorithm)/.test(header));
  if (hasChecksum && "x-guploader-uploadid" in headers && (status === 400 || name === "SignatureDoesNotMatch"))
    return `Google Cloud Storage's S3-compatible API refuses the AWS SDK's checksums, and ignores its conditions on writes. Write to gs://${bucket} instead.`;
  if (hasChecksum && (status === 400 || status === 501) && /x-amz-(sdk-)?checksum/.test(messageOf(error)))
    return "If the store has no checksums, set AWS_REQUEST_CHECKSUM_CALCULATION=when_required.";
  if (status === 403 && /^(AccessDenied|Forbidden|Unknown|403)/.test(`${name}`))
    return "Check the permissions. Without s3:ListBucket, no folder can be listed, and a missing object is refused too.";
}
