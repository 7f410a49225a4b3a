import { KEY_WORDS } from "../../src/dedupe/store.ts";
import { ENTRY_WORDS, toEntries } from "../key-entries.ts";

/** How many keys one script call takes. That blocks Redis for some tens of milliseconds. */
export const SCRIPT_KEYS = 2048;

/**
 * Lua for a set of keys with the time at which each was last added, in one Redis hash. A field per key would cost three
 * times the memory, so a field is a bucket of about 12 entries: 12 bytes of key, then 6 of time. The table grows by
 * linear hashing, one bucket at a time, and each call sweeps some buckets of expired entries; so a call costs the same
 * however large the table is. `visit` answers with a digit for each key, as in src/dedupe/store.ts.
 */
export const KEY_TABLE = `
local ENTRY, LOAD = 18, 12
local find, sub, unpack = string.find, string.sub, struct.unpack

local function clock()
  local time = redis.call('TIME')
  return time[1] * 1000 + math.floor(time[2] / 1000)
end

local function split(bucket, modulus, index)
  local stay, move = {}, {}
  for at = 1, #bucket, ENTRY do
    local list = unpack('<I4', bucket, at) % modulus == index and stay or move
    list[#list + 1] = sub(bucket, at, at + ENTRY - 1)
  end
  return table.concat(stay), table.concat(move)
end

local function withoutExpired(bucket, horizon)
  for at = #bucket - ENTRY + 1, 1, -ENTRY do
    if unpack('<I6', bucket, at + 12) < horizon then bucket = sub(bucket, 1, at - 1) .. sub(bucket, at + ENTRY) end
  end
  return bucket
end

local function visit(name, keys, now, horizon, adds, renews)
  local header = redis.call('HMGET', name, 'count', 'buckets', 'swept')
  local count, buckets, swept = tonumber(header[1]) or 0, tonumber(header[2]) or 1, tonumber(header[3]) or 0
  local round = 1
  while round * 2 <= buckets do round = round * 2 end
  local cache, changed = {}, {}
  local function get(index)
    if not cache[index] then cache[index] = redis.call('HGET', name, index) or '' end
    return cache[index]
  end
  local function set(index, bucket)
    cache[index], changed[index] = bucket, true
  end

  while adds and count + #keys / 12 > buckets * LOAD do
    local from = buckets - round
    local stay, move = split(get(from), round * 2, from)
    set(from, stay)
    set(buckets, move)
    buckets = buckets + 1
    if buckets == round * 2 then round = buckets end
  end

  local stamp, verdicts = struct.pack('<I6', now), {}
  for from = 1, #keys, 12 do
    local key, hash = sub(keys, from, from + 11), unpack('<I4', keys, from)
    local index = hash % (round * 2)
    if index >= buckets then index = hash % round end
    local bucket, token, verdict, place = get(index), sub(key, 1, 8), '0', nil
    local at = find(bucket, token, 1, true)
    while at do
      if at % ENTRY == 1 then
        local alive = unpack('<I6', bucket, at + 12) >= horizon
        if sub(bucket, at, at + 11) == key then
          place = at
          if alive then verdict = '1' end
        elseif alive and verdict == '0' then verdict = '2' end
      end
      at = find(bucket, token, at + 1, true)
    end
    if adds and not place then
      set(index, bucket .. key .. stamp)
      count = count + 1
    elseif adds and (renews or verdict ~= '1') then
      set(index, sub(bucket, 1, place + 11) .. stamp .. sub(bucket, place + ENTRY))
    end
    verdicts[#verdicts + 1] = verdict
  end
  if not adds then return table.concat(verdicts) end

  for _ = 1, horizon > 0 and math.min(buckets, math.ceil(#verdicts / 3)) or 0 do
    swept = (swept + 1) % buckets
    local alive = withoutExpired(get(swept), horizon)
    count = count - (#get(swept) - #alive) / ENTRY
    if alive ~= get(swept) then set(swept, alive) end
  end
  -- A server that is out of memory refuses only a script's first write, so the batch goes in whole or not at all.
  redis.call('HSET', name, 'count', count, 'buckets', buckets, 'swept', swept)
  for index in pairs(changed) do
    if cache[index] == '' then redis.call('HDEL', name, index) else redis.call('HSET', name, index, cache[index]) end
  end
  return table.concat(verdicts)
end
`;

export function packKeysForLua(keys: Uint32Array): Buffer {
  const entries = toEntries(keys);
  const packed = Buffer.allocUnsafe(keys.byteLength);
  for (let at = 0, to = 0; at < entries.length; at += ENTRY_WORDS) {
    for (let word = 0; word < KEY_WORDS; word++) to = packed.writeUInt32LE(entries[at + word], to);
  }
  return packed;
}

export function readVerdicts(digits: string): Uint8Array {
  return Buffer.from(digits, "latin1").map((digit) => digit - 48);
}
