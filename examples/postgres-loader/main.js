import { files } from "eventmill";
import { fileStore } from "eventmill/jobs";
import pg from "pg";
import { load } from "./load.js";

const [stateFolder, ...paths] = process.argv.slice(2);
if (!process.env.DATABASE_URL || paths.length === 0) {
  console.error("usage: DATABASE_URL=postgres://… node main.js STATE_FOLDER FILE...");
  process.exit(2);
}

const database = new pg.Client({ connectionString: process.env.DATABASE_URL });
await database.connect();
const dedupe = fileStore(stateFolder);
try {
  const onReject = ({ source, line, message }) => console.error(`${source}:${line}  ${message}`);
  const counts = await load(database, files(paths), { dedupe, onReject });
  console.log(JSON.stringify(counts));
  if (counts.rejected > 0) process.exitCode = 3;
} finally {
  await Promise.all([dedupe.close(), database.end()]);
}
