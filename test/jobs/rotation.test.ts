import { appendFileSync, copyFileSync, renameSync, truncateSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { command, range, seeded, start, until, workspace } from "./support.ts";

const SEED = Number(process.env.SEED ?? 1);
const KILLS = 25;
const HEADER = "id,text\n";

/** Appends CSV in pieces that end anywhere, and rotates the log between rows, by renaming or by `copytruncate`. */
class Writer {
  rows = [];
  rotations = { renamed: 0, truncated: 0 };
  pending = Buffer.from(HEADER);

  constructor(path, random) {
    Object.assign(this, { path, random });
  }

  step() {
    if (this.pending.length === 0)
      this.pending = Buffer.from((this.random() < 0.12 ? this.rotate() : "") + this.moreRows());
    this.write(Math.ceil(this.random() ** 2 * 1.5 * this.pending.length));
  }

  write(length = this.pending.length) {
    appendFileSync(this.path, this.pending.subarray(0, length));
    this.pending = this.pending.subarray(length);
  }

  /** The lines within a quoted field look like the rows that come next, whose keys they would take. */
  moreRows() {
    const lines = range(0, 1 + Math.floor(this.random() ** 4 * 1500)).map(() => {
      const id = this.rows.length;
      const isQuoted = this.random() < 0.5;
      const text = isQuoted ? `steps:\n${id + 1},open the app\r\n${id + 2},say "é"\nend` : `${id}`.repeat(8);
      this.rows.push(`${id} ${text}`);
      return `${id},${isQuoted ? `"${text.replaceAll('"', '""')}"` : text}\n`;
    });
    return lines.join("");
  }

  rotate() {
    const { path, rotations } = this;
    const rotated = `${path}.${rotations.renamed + rotations.truncated}`;
    if (this.random() < 0.5) {
      renameSync(path, rotated);
      rotations.renamed++;
    } else {
      copyFileSync(path, rotated);
      truncateSync(path);
      rotations.truncated++;
    }
    return HEADER;
  }
}

test(`a log that is written in pieces and rotated through ${KILLS} kills gives each row once, whole`, {
  timeout: 900_000,
}, async () => {
  const [w, random] = [workspace(), seeded(SEED)];
  const writer = new Writer(w.path("in/app.csv"), seeded(SEED + 1));
  const args = ["ingest", "-c", "config", "-i", "in", "-o", "out", "--state", "state"];
  w.write("config", JSON.stringify([["decompress"], ["csv_load", { unique_columns: ["id"] }]]));
  w.write("in/app.csv", "");
  for (let kill = 0; kill < KILLS; kill++) {
    const before = w.outputs().length;
    const concurrency = random() < 0.3 ? "2" : "1";
    const { child, ended } = start(
      [...args, "--every", "10ms", "--settle", "1h", "--concurrency", concurrency],
      w.root,
    );
    writer.step();
    // Most of a run this small is Node starting, so the writer waits for the first sign of work.
    await until(() => w.outputs().length > before || child.exitCode !== null, 2);
    for (const _ of range(0, 1 + Math.floor(random() * 30))) {
      writer.step();
      await sleep(random() * 20);
    }
    child.kill("SIGKILL");
    const { signal, stderr } = await ended;
    expect(signal, stderr).toBe("SIGKILL");
  }
  writer.write();
  expect(await command(args, w.root)).toMatchObject({ code: 0 });

  const published = w
    .lines()
    .map((line) => JSON.parse(line))
    .map(({ id, text }) => `${id} ${text}`);
  const written = new Set(writer.rows);
  expect(published.filter((row) => !written.has(row)).slice(0, 5)).toEqual([]);
  expect([published.length, new Set(published).size]).toEqual([written.size, written.size]);
  expect([w.list("out/_rejects"), w.list("out/_tmp")]).toEqual([[], []]);
  expect(Math.min(...Object.values(writer.rotations))).toBeGreaterThan(0);
});
