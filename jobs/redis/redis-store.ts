import { type DedupeStore, KEY_WORDS, type KeyStore } from "../../src/dedupe/store.ts";
import { badOption } from "../../src/lib/errors.ts";
import { checkOptions, millisOf } from "../options.ts";
import { checkStateFormat, STATE_FORMAT } from "../state-format.ts";
import type { RedisClient, RedisStoreOptions } from "../types.ts";
import { KEY_TABLE, packKeysForLua, readVerdicts, SCRIPT_KEYS } from "./key-table.ts";
import { runScript } from "./script.ts";

const VISIT = `${KEY_TABLE}
local format, keys, ttl, adds = ARGV[1], ARGV[2], tonumber(ARGV[3]), ARGV[4] == 'add'
local found = redis.call('HGET', KEYS[1], 'format') or format
if found ~= format then return {found, ''} end
local now = clock()
local verdicts = visit(KEYS[1], keys, now, ttl > 0 and now - ttl or 0, adds, true)
if adds then
  redis.call('HSET', KEYS[1], 'format', format)
  if ttl > 0 then redis.call('PEXPIRE', KEYS[1], ARGV[3]) else redis.call('PERSIST', KEYS[1]) end
end
return {format, verdicts}
`;

/** A dedupe store in Redis or Valkey, through your ioredis client, which `close()` leaves open. */
export function redisStore(client: RedisClient, options: RedisStoreOptions): DedupeStore {
  if (typeof client?.call !== "function") throw badOption("redisStore: the client must be an instance of ioredis.");
  checkOptions("redisStore", options, ["namespace"], ["ttl"]);
  const name = `eventmill:store:${options.namespace}`;
  const ttl = millisOf(options.ttl ?? 0);

  async function visit(keys: Uint32Array, action: "has" | "add"): Promise<Uint8Array> {
    const verdicts = new Uint8Array(keys.length / KEY_WORDS);
    for (let at = 0; at < verdicts.length; at += SCRIPT_KEYS) {
      const packed = packKeysForLua(keys.subarray(at * KEY_WORDS, (at + SCRIPT_KEYS) * KEY_WORDS));
      const [format, digits] = await runScript<string[]>(client, VISIT, [name], [STATE_FORMAT, packed, ttl, action]);
      checkStateFormat(format, `the dedupe store ${name}`);
      verdicts.set(readVerdicts(digits), at);
    }
    return verdicts;
  }

  const store: KeyStore = {
    has: (keys) => visit(keys, "has"),
    add: async (keys) => void (await visit(keys, "add")),
    close: async () => {},
  };
  return store;
}
