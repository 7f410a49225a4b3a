import { execFile } from "node:child_process";
import { randomUUID } from "node:crypto";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { files } from "eventmill";
import { fileStore } from "eventmill/jobs";
import pg from "pg";
import { afterEach, beforeEach, describe, expect, test } from "vitest";
import { load } from "./load.js";

const url = process.env.EVENTMILL_TEST_POSTGRES_URL;
if (!url) console.warn('Skipping the PostgreSQL example. To run it: eval "$(.ci/postgres.sh start)"');

const here = (name) => fileURLToPath(new URL(name, import.meta.url));
const ALL = ["10/11", "101/1", "102/1", "102/2", "103/1"];

describe.skipIf(!url)("with the server at EVENTMILL_TEST_POSTGRES_URL", () => {
  let database;
  let schema;
  let state;

  beforeEach(async () => {
    schema = `test_${randomUUID().replaceAll("-", "")}`;
    state = mkdtempSync(join(tmpdir(), "eventmill-loader-"));
    database = new pg.Client({ connectionString: url, options: `-c search_path=${schema}` });
    await database.connect();
    await database.query(`CREATE SCHEMA ${schema}`);
  });

  afterEach(async () => {
    await database.query(`DROP SCHEMA ${schema} CASCADE`);
    await database.end();
    rmSync(state, { recursive: true });
  });

  async function loadOrders(client, input = files(here("orders.csv"))) {
    const dedupe = fileStore(state);
    try {
      return await load(client, input, { dedupe, batchSize: 2 });
    } finally {
      await dedupe.close();
    }
  }

  async function stored() {
    const { rows } = await database.query("SELECT event FROM order_items");
    return rows.map(({ event }) => `${event.order}/${event.item}`).sort();
  }

  /** A client whose connection is lost around the second insert. */
  function failing(when) {
    let inserts = 0;
    return {
      async query(text, values) {
        if (!text.startsWith("INSERT") || ++inserts < 2) return database.query(text, values);
        if (when === "after") await database.query(text, values);
        throw new Error("connection lost");
      },
    };
  }

  test.each([
    ["before", { inserted: 3, alreadyInTable: 0, duplicates: 3, rejected: 0 }],
    ["after", { inserted: 1, alreadyInTable: 2, duplicates: 3, rejected: 0 }],
  ])("a retry finishes a load that failed %s an insert", async (when, counts) => {
    await expect(loadOrders(failing(when))).rejects.toThrow("connection lost");
    expect(await loadOrders(database)).toEqual(counts);
    expect(await stored()).toEqual(ALL);
  });

  test("a NUL or a quote in a cell does not fail its batch", async () => {
    await loadOrders(database, 'order,item,price,quantity\n"a\0""\\",1,2.5,2\n');
    const { rows } = await database.query("SELECT event FROM order_items");
    expect(rows).toEqual([{ event: { order: 'a\0"\\', item: "1", price: "2.5", quantity: "2", total: 5 } }]);
  });

  test("main.js loads a file once, however often it is run", async () => {
    const env = { ...process.env, DATABASE_URL: url, PGOPTIONS: `-c search_path=${schema}` };
    const args = [here("main.js"), state, here("orders.csv")];
    const main = async () => JSON.parse((await promisify(execFile)(process.execPath, args, { env })).stdout);
    expect(await main()).toEqual({ inserted: 5, alreadyInTable: 0, duplicates: 1, rejected: 0 });
    expect(await main()).toEqual({ inserted: 0, alreadyInTable: 0, duplicates: 6, rejected: 0 });
    expect(await stored()).toEqual(ALL);
  });
});
