// A zip archive is read from its end record, and yauzl insists that this is the last thing in the file.
import type { RandomAccess } from "../../sources/random-access.ts";

const END_RECORD = Buffer.from("PK\x05\x06", "latin1");
const END_RECORD_BYTES = 22;
const ZIP64_LOCATOR = 0x07064b50;
const ZIP64_LOCATOR_BYTES = 20;
const ZIP64_RECORD_BYTES = 56;
const WINDOW_BYTES = 1 << 16;

/** Where the archive that starts the file ends; the file's size if no end record is found. */
export async function archiveEnd(archive: RandomAccess): Promise<number> {
  for (let to = archive.size; to > 0; to -= WINDOW_BYTES) {
    const from = Math.max(0, to - WINDOW_BYTES);
    const window = await archive.read(from, to + END_RECORD.length - 1);
    for (let at = window.lastIndexOf(END_RECORD); at >= 0; at = window.subarray(0, at).lastIndexOf(END_RECORD)) {
      const end = await endOfRecord(archive, from + at);
      if (end !== undefined) return end;
    }
  }
  return archive.size;
}

/** The archive's own record lies right after the directory that it points to. That of a nested archive does not. */
async function endOfRecord(archive: RandomAccess, at: number): Promise<number | undefined> {
  const record = await archive.read(at, at + END_RECORD_BYTES);
  if (record.length < END_RECORD_BYTES) return undefined;
  const end = at + END_RECORD_BYTES + record.readUInt16LE(20);
  const followsDirectory = record.readUInt32LE(16) + record.readUInt32LE(12) === at;
  return end <= archive.size && (followsDirectory || (await followsZip64Record(archive, at))) ? end : undefined;
}

async function followsZip64Record(archive: RandomAccess, at: number): Promise<boolean> {
  const recordAt = at - ZIP64_LOCATOR_BYTES - ZIP64_RECORD_BYTES;
  if (recordAt < 0) return false;
  const locator = await archive.read(at - ZIP64_LOCATOR_BYTES, at);
  return locator.readUInt32LE(0) === ZIP64_LOCATOR && locator.readBigUInt64LE(8) === BigInt(recordAt);
}
