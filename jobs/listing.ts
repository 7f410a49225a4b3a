import { lstatSync } from "node:fs";
import { dirname, relative, sep } from "node:path";
import { badOption, EventmillError, SourceError } from "../src/lib/errors.ts";
import { files, pathsOf } from "../src/sources/files.ts";
import { isSource, LOCAL_PATH, type Source } from "../src/sources/source.ts";
import { digestOf, isWrittenByJob, randomTag } from "./names.ts";
import { isS3Url } from "./storage/bucket.ts";
import { localInput, type VersionedSource } from "./storage/local-input.ts";
import { optionsOf, type Place, refuseOtherUrls } from "./storage/place.ts";
import { S3Prefix, S3Source } from "./storage/s3.ts";
import type { JobInput, JobOptions, S3Options } from "./types.ts";

export interface Listed {
  id: string;
  name: string;
  version: string;
  size: number;
  input: Place | VersionedSource;
}

export interface Listing {
  inputs: Listed[];
  failures: { name: string; error: unknown }[];
  /** The names that do not fit `filePattern`. */
  leftOut: string[];
}

export interface Scope {
  s3: S3Options;
  /** The real path or URL of the output folder. */
  output: string;
  /** The real path of the state folder. Files are known by their path from it, so that the lot can be moved. */
  state?: string;
  settle: number;
}

const STATE_FILES = /(?:^|[/\\])(?:job|running|keys)\.mdb(?:-lock)?$/;

/** The inputs as a list. Iterators are used up here, since a watch needs them more than once. */
export function patternsOf(input: JobOptions["input"]): JobInput[] {
  const isList = typeof input === "object" && !isSource(input) && Symbol.iterator in input;
  const patterns = isList ? [...(input as Iterable<JobInput>)].flatMap(patternsOf) : [input as JobInput];
  for (const pattern of patterns) {
    if (typeof pattern === "string") refuseOtherUrls(pattern);
    else if (!isSource(pattern) && typeof Object(pattern)[Symbol.asyncIterator] !== "function") throw notAnInput();
  }
  return patterns;
}

/** A pattern that cannot be listed is a failure, and does not stop the others. */
export async function listInputs(patterns: JobInput[], filePattern: RegExp | undefined, scope: Scope) {
  const listing: Listing = { inputs: [], failures: [], leftOut: [] };
  const ids = new Set<string>();
  for (const pattern of patterns) {
    try {
      for await (const source of sourcesOf(pattern, scope.s3, listing)) {
        if (!isSource(source)) throw notAnInput();
        const location = locationOf(source);
        if (location !== undefined && isOwnFile(location, scope)) continue;
        const isOnlyInput = patterns.length === 1 && (pattern === source.name || pattern === location);
        if (filePattern && !isOnlyInput && source.name.search(filePattern) < 0) {
          listing.leftOut.push(source.name);
          continue;
        }
        try {
          const listed = await describe(source, location, typeof pattern === "string", scope);
          if (!ids.has(listed.id)) listing.inputs.push(listed);
          else if (location === undefined) throw new EventmillError("same_name", "two sources have this name.");
          ids.add(listed.id);
        } catch (error) {
          listing.failures.push({ name: source.name, error });
        }
      }
    } catch (error) {
      if (error instanceof EventmillError && ["bad_option", "missing_package"].includes(error.code)) throw error;
      const name = pattern instanceof S3Prefix ? pattern.url : typeof pattern === "string" ? pattern : "input";
      listing.failures.push({ name, error });
    }
  }
  if (listing.leftOut.length > 0 && listing.inputs.length === 0) {
    const error = new SourceError("source_not_found", listing.leftOut[0], `no input fits the pattern ${filePattern}.`);
    listing.failures.push({ name: listing.leftOut[0], error });
  }
  return listing;
}

function sourcesOf(pattern: JobInput, s3: S3Options, listing: Listing): Iterable<Source> | AsyncIterable<Source> {
  if (typeof pattern === "string") return isS3Url(pattern) ? new S3Prefix(pattern, s3) : localSources(pattern, listing);
  if (pattern instanceof S3Prefix) return new S3Prefix(pattern.url, optionsOf(pattern, s3));
  return isSource(pattern) ? [pattern] : (pattern as AsyncIterable<Source>);
}

/** File by file, so that a broken link fails alone, and a file that is deleted meanwhile is no failure at all. */
function* localSources(pattern: string, { failures }: Listing): Generator<Source> {
  for (const name of pathsOf(pattern)) {
    try {
      yield* files(name);
    } catch (error) {
      if (name === pattern) throw error;
      if (lstatSync(name, { throwIfNoEntry: false })) failures.push({ name, error });
    }
  }
}

function locationOf(source: Source & { [LOCAL_PATH]?: string }): string | undefined {
  return source instanceof S3Source ? `s3://${source.bucket.name}/${source.name}` : source[LOCAL_PATH];
}

/** The output and state folders may lie among the inputs, or hold them. */
function isOwnFile(location: string, { output, state }: Scope): boolean {
  if (isS3Url(location)) return location.startsWith(output) && isWrittenByJob(location.slice(output.length));
  if (dirname(location) === state && STATE_FILES.test(location)) return true;
  return !isS3Url(output) && isWrittenByJob(portablePath(output, location));
}

async function describe(source: Source, location: string | undefined, isFound: boolean, scope: Scope): Promise<Listed> {
  const { name, size = 0 } = source;
  if (source instanceof S3Source && location) {
    const input = { location, s3: source.bucket.options };
    return { id: digestOf(location), name: location, version: source.version, size, input };
  }
  if (location !== undefined) {
    const file = scope.settle > 0 ? await localInput(name, location, scope.settle) : source;
    const id = digestOf(`file:${scope.state ? portablePath(scope.state, location) : location}`);
    return { id, name, version: `${file.version}`, size, input: { location, s3: {} } };
  }
  if (isFound)
    throw new SourceError("source_unreadable", name, "a pipe or a device cannot be read again after a crash.");
  // With nothing to show that it is unchanged, a source is read each time.
  const version = source.version ?? `unknown-${randomTag()}`;
  const input = { name, size: source.size, date: source.date, version, open: () => source.open() };
  return { id: digestOf(`source:${name}`), name, version, size, input };
}

export function portablePath(from: string, to: string): string {
  return relative(from, to).split(sep).join("/");
}

function notAnInput(): EventmillError {
  return badOption("an input must be a path, an s3:// URL, or a source: { name, version, open() }.");
}
