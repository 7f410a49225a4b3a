import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { delimiter, join, resolve } from "node:path";

/** A folder with `duckdb`, and a `python` that has pyarrow. */
export const READERS = resolve(process.env.EVENTMILL_TEST_READERS ?? ".ci/tools/readers/bin");

/** The browser for the playground's tests. */
export const CHROMIUM =
  process.env.EVENTMILL_TEST_CHROMIUM ??
  ["chromium", "chromium-browser", "google-chrome"]
    .flatMap((name) => (process.env.PATH ?? "").split(delimiter).map((folder) => join(folder, name)))
    .find((path) => existsSync(path));

/** They keep it off the network. */
export const CHROMIUM_FLAGS = [
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
  "--disable-quic",
  "--no-first-run",
  "--disable-gpu",
];

const SERVICES = '.ci/services.sh install && eval "$(.ci/services.sh start)"';
const POSTGRES = '.ci/postgres.sh install && eval "$(.ci/postgres.sh start)"';

/** What some tests need from outside the clone. */
export const NEEDS = {
  redis: { isThere: () => process.env.EVENTMILL_TEST_REDIS_URL, advice: SERVICES },
  s3: { isThere: () => process.env.EVENTMILL_TEST_S3_ENDPOINT, advice: SERVICES },
  azure: { isThere: () => process.env.EVENTMILL_TEST_AZURE_ENDPOINT, advice: SERVICES },
  postgres: { isThere: () => process.env.EVENTMILL_TEST_POSTGRES_URL, advice: POSTGRES },
  readers: { isThere: () => existsSync(READERS), advice: ".ci/readers.sh" },
  chromium: { isThere: () => CHROMIUM, advice: ".ci/chromium.sh, or name one in EVENTMILL_TEST_CHROMIUM" },
  python3: { isThere: () => spawnSync("python3", ["-V"]).status === 0, advice: "put python3 on the PATH" },
};

/** Whether to run the tests that need these. `report-skipped.ts` tells of those that are missing. */
export function has(...names) {
  return names.every((name) => NEEDS[name].isThere());
}
