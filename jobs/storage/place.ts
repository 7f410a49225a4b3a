import { badOption } from "../../src/lib/errors.ts";
import type { S3Location, S3Options } from "../types.ts";
import { isS3Url } from "./bucket.ts";
import type { Folder } from "./folder.ts";
import { LocalFolder } from "./local-folder.ts";
import { localInput, type VersionedSource } from "./local-input.ts";
import { S3Prefix, s3Input } from "./s3.ts";
import { S3Folder } from "./s3-folder.ts";

/** A path or an `s3://` URL, with what it takes to reach it. Without a `client`, it can be sent to a thread. */
export interface Place {
  location: string;
  s3: S3Options;
}

export function refuseOtherUrls(text: string): void {
  const [scheme] = /^\w\w+:\/\//.exec(text) ?? [];
  if (scheme && !isS3Url(text)) throw badOption(`${scheme} is not supported. Give a path, or s3://bucket/prefix.`);
}

export function outputPlace(output: string | S3Location, s3: S3Options): Place {
  const given = typeof output === "string" ? output : output.url;
  refuseOtherUrls(given);
  const place = { location: given, s3: output instanceof S3Prefix ? optionsOf(output, s3) : s3 };
  return { ...place, location: openFolder(place).location };
}

/** The settings given to `s3()`, or else the job's. */
export function optionsOf({ options }: S3Prefix, fallback: S3Options): S3Options {
  return Object.keys(options).length > 0 ? options : fallback;
}

export function openFolder({ location, s3 }: Place): Folder {
  return isS3Url(location) ? new S3Folder(location, s3) : new LocalFolder(location);
}

/** A file or an object as it is now, which may differ from what was listed. */
export function openInput(name: string, { location, s3 }: Place, settle: number): Promise<VersionedSource> {
  return isS3Url(location) ? s3Input(location, s3) : localInput(name, location, settle);
}
