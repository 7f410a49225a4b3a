import { randomUUID } from "node:crypto";
import { mkdtempSync, rmSync } from "node:fs";
import { writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { EventmillError } from "../../../src/lib/errors.ts";
import { sizeText } from "../../../src/lib/size-text.ts";
import { reasonOf } from "../../exit.ts";
import { Refusal } from "../http/answer.ts";

/** In bytes. */
const BOUNDS = { each: 500_000_000, all: 2_000_000_000 };
const ADVICE = "Name the file on the command line, where it may have any size: eventmill playground FILE";

/** Copies of the files that were dropped on the page, in a folder that only this user can read. */
export class Uploads {
  private folder: string | undefined;
  /** Includes the uploads that are under way. */
  private bytesInAll = 0;

  constructor(readonly bounds = BOUNDS) {}

  /** Gives the copy's path. `declaredBytes` only lets it refuse early: what counts is what comes. */
  async store(body: AsyncIterable<Buffer>, declaredBytes: number): Promise<string> {
    this.requireRoom(declaredBytes, declaredBytes);
    const tally = { bytes: 0 };
    let path: string | undefined;
    try {
      this.folder ??= mkdtempSync(join(tmpdir(), "eventmill-playground-"));
      path = join(this.folder, randomUUID());
      await writeFile(path, this.counted(body, tally), { flag: "wx", mode: 0o600 });
      return path;
    } catch (cause) {
      this.bytesInAll -= tally.bytes;
      if (path !== undefined) rmSync(path, { force: true });
      if (cause instanceof Refusal) throw cause;
      const message = `Cannot keep a copy of the file in ${tmpdir()}: ${reasonOf(cause)}. ${ADVICE}`;
      throw new EventmillError("upload_failed", message, { cause });
    }
  }

  removeAll(): void {
    if (this.folder !== undefined) rmSync(this.folder, { recursive: true, force: true, maxRetries: 3 });
  }

  private async *counted(body: AsyncIterable<Buffer>, tally: { bytes: number }): AsyncGenerator<Buffer> {
    for await (const chunk of body) {
      this.requireRoom(tally.bytes + chunk.length, chunk.length);
      tally.bytes += chunk.length;
      this.bytesInAll += chunk.length;
      yield chunk;
    }
  }

  private requireRoom(fileBytes: number, newBytes: number): void {
    const { each, all } = this.bounds;
    if (fileBytes > each) throw tooLarge(`A dropped file may have up to ${sizeText(each)}.`);
    if (this.bytesInAll + newBytes > all) throw tooLarge(`Dropped files may have up to ${sizeText(all)} together.`);
  }
}

function tooLarge(bound: string): Refusal {
  return new Refusal(413, "too_large", `${bound} ${ADVICE}`);
}
