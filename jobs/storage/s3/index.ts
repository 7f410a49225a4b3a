import type { Storage } from "../storage.ts";
import { S3Folder } from "./folder.ts";
import { S3Prefix, s3Input } from "./objects.ts";

export const s3Storage: Storage = {
  name: "S3",
  scheme: "s3://",
  example: "s3://bucket/prefix",
  list: ({ location, options }) => new S3Prefix(location, options.s3 ?? {}),
  openInput: (_name, { location, options }) => s3Input(location, options.s3 ?? {}),
  openFolder: ({ location, options }) => new S3Folder(location, options.s3 ?? {}),
};
