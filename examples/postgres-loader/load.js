import { Writable } from "node:stream";
import { runPipeline, stringify, TOKEN } from "eventmill";

// Without a separator, the order "10" with the item "11" and the order "101" with the item "1" would share a token.
const CONFIG = [
  ["csv_load"],
  ["unique_token", { columns: ["order", "item"], unique_separator: "|" }],
  ["multiply", { column: "price", multiplier: "quantity", output_column: "total" }],
];

const CREATE = "CREATE TABLE IF NOT EXISTS order_items (token bigint PRIMARY KEY, event json NOT NULL)";
const INSERT = "INSERT INTO order_items SELECT * FROM unnest($1::bigint[], $2::json[]) ON CONFLICT (token) DO NOTHING";

/** Loads `input` through a `pg` client. `dedupe` is the store that remembers what has been loaded. */
export async function load(database, input, { dedupe, onReject, batchSize = 1000 }) {
  await database.query(CREATE);
  const run = runPipeline(CONFIG, input, { dedupe, onReject, int64: "bigint" });
  let inserted = 0;

  async function insert(events) {
    const tokens = events.map((event) => event[TOKEN]);
    const texts = events.map(({ [TOKEN]: _, ...event }) => stringify(event));
    inserted += (await database.query(INSERT, [tokens, texts])).rowCount;
  }

  const table = new Writable({
    objectMode: true,
    highWaterMark: batchSize,
    // These events count as seen only after `done`. After a crash just before it they come again, and the key turns them away.
    writev: (writes, done) => void insert(writes.map(({ chunk }) => chunk)).then(() => done(), done),
  });
  await run.pipeTo(table);
  const { emitted, duplicates, rejected } = run.stats;
  return { inserted, alreadyInTable: emitted - inserted, duplicates, rejected };
}
