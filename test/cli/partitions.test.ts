import { expect, test } from "vitest";
import { filesUnder } from "../src/output/support.ts";
import { numberedEvents, workspace } from "./command.ts";

const FILES = { config: [["json_load"]], input: `${numberedEvents(300)}bad\n` };
const RUN = "eventmill -c config -i input --threads 1";

test.each([
  ["out.ndjson.gz", "events.ndjson.gz"],
  ["out --gzip", "events.ndjson.gz"],
  ["out/ --format parquet", "events.parquet"],
])("-o %s writes more partitions than it may open files", (output, file) => {
  const w = workspace(FILES);
  const { status, stderr } = w.shell(`ulimit -n 64; ${RUN} -o ${output} --rejects bad --partition-by n`);
  expect(status, stderr).toBe(0);
  const files = filesUnder(w.path(output.split(" ")[0]));
  expect([files.length, files[0]]).toEqual([300, `n=0/${file}`]);
});

test.each([
  ["--partition-by n", 2, "needs -o FOLDER"],
  ["-o input --partition-by n", 2, "need a folder, not a file"],
  ["-o . --partition-by n", 2, "not empty"],
  ["-o out --max-partitions 5", 2, "needs --partition-by"],
  ["-o out --max-partitions 5 --partition-by n", 1, 'more than 5 partitions: the column "n"'],
])("%s fails, and leaves nothing", (flags, code, problem) => {
  const w = workspace(FILES);
  expect(w.shell(`${RUN} ${flags}`)).toMatchObject({ status: code, stderr: expect.stringContaining(problem) });
  expect(w.list()).toEqual(["config", "input"]);
});
