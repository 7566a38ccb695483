-- flags: no-writes
-- uses: study_keys trials
-- Reads, at one instant, all of a study that can still change. The rest of its history and the
-- list of improvements only grow, so they are left to be read page by page.
-- Returns {head, how many improvements, {suffix, items, ...}, {number, record, ...} of open trials}.
load_study()
local parts, open = {}, {}

local function contents(suffix, kind)
  if kind == "string" then return { redis.call("GET", key(suffix)) or nil } end
  if kind == "zset" then return redis.call("ZRANGE", key(suffix), 0, -1, "WITHSCORES") end
  return redis.call("LRANGE", key(suffix), 0, -1)
end

local OPEN_STRIDE = { ready = 1, returned = 2, running = 2 }
for suffix, kind in pairs(PARTS) do
  if suffix ~= "improvements" then
    local items = contents(suffix, kind)
    parts[#parts + 1] = suffix
    parts[#parts + 1] = items
    for i = 1, OPEN_STRIDE[suffix] and #items or 0, OPEN_STRIDE[suffix] or 1 do
      open[#open + 1] = tonumber(items[i])
      open[#open + 1] = read_record(tonumber(items[i]))
    end
  end
end
return { redis.call("HGETALL", head), redis.call("LLEN", key("improvements")), parts, open }
