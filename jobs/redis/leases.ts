import { EXPIRED_KEPT_MS } from "../../src/dedupe/store.ts";

/** The hash of a store's leases. Its tag puts it in the store's slot, since one script uses both. */
export function leasesNameOf(store: string): string {
  return `eventmill:leases:${store.includes("}") ? store : `{${store}}`}`;
}

/**
 * Lua for a `Lease` of src/dedupe/store.ts, to follow `KEY_TABLE`. In one hash, a key's field names its holder, and a
 * holder's field has the time at which it expires, followed by the key that it waits for. So one write renews any number
 * of keys. `lookUp` gives the store's verdicts on some keys.
 */
export const LEASES = `
local function openLease(name, me, holdMs, now, lookUp)
  local records, waiters, lease = {}, {}, {}
  local function recordOf(holder)
    if records[holder] == nil then records[holder] = redis.call('HGET', name, holder) end
    return records[holder]
  end
  local function expiryOf(holder)
    return recordOf(holder) and unpack('<I6', recordOf(holder)) or 0
  end

  local function renew(wanted)
    records[me] = struct.pack('<I6', now + holdMs) .. wanted
    redis.call('HSET', name, me, records[me])
    local keptMs = holdMs + ${EXPIRED_KEPT_MS}
    if redis.call('PTTL', name) < keptMs then redis.call('PEXPIRE', name, string.format('%d', keptMs)) end
  end

  local function isWaitingForMe(holder)
    if holder == me then return true end
    if not holder or expiryOf(holder) <= now or #recordOf(holder) == 6 then return false end
    if waiters[holder] == nil then
      waiters[holder] = false
      waiters[holder] = isWaitingForMe(redis.call('HGET', name, sub(recordOf(holder), 7)))
    end
    return waiters[holder]
  end

  -- Drops what runs that never let go have left.
  local function sweep(count)
    local page = redis.call('HSCAN', name, redis.call('HGET', name, 'swept') or 0, 'COUNT', count)
    local cursor, fields = page[1], page[2]
    for at = 1, #fields, 2 do
      local field = fields[at]
      if field ~= 'swept' and expiryOf(#field == 12 and fields[at + 1] or field) + ${EXPIRED_KEPT_MS} <= now then
        redis.call('HDEL', name, field)
      end
    end
    if cursor == '0' then redis.call('HDEL', name, 'swept') else redis.call('HSET', name, 'swept', cursor) end
  end

  function lease.claim(keys)
    local passed, overlap = {}, ''
    -- Holders come first, so that a run which is still waiting costs one look-up, not one for each key.
    for from = 1, #keys, 12 do
      local key = sub(keys, from, from + 11)
      local holder = redis.call('HGET', name, key)
      if holder and holder ~= me and recordOf(holder) and lookUp(key) ~= '1' then
        if expiryOf(holder) <= now then
          if overlap == '' then overlap = 'lease_expired' end
        elseif isWaitingForMe(holder) then
          passed[key], overlap = true, 'lease_deadlock'
        else
          if recordOf(me) then renew(key) end
          return '', 'wait'
        end
      end
    end
    local verdicts, taken = lookUp(keys), 0
    for index = 1, #verdicts do
      local key = sub(keys, 12 * index - 11, 12 * index)
      if sub(verdicts, index, index) ~= '1' and not passed[key] then
        redis.call('HSET', name, key, me)
        taken = taken + 1
      end
    end
    if taken > 0 or recordOf(me) then renew('') end
    if taken > 0 then sweep(2 * taken + 2) end
    return verdicts, overlap
  end

  function lease.settle(keys, holdsMore)
    for from = 1, #keys, 12 do
      local key = sub(keys, from, from + 11)
      if redis.call('HGET', name, key) == me then redis.call('HDEL', name, key) end
    end
    if holdsMore then renew('') else redis.call('HDEL', name, me) end
  end

  return lease
end
`;
