-- uses: keys
-- Answers kept by request key, so that a repeated write is not done twice.
-- ARGV[3]: the key's id, or empty.  ARGV[4]: its sequence.
local request_id, sequence = ARGV[3], tonumber(ARGV[4])

-- Answers go into one hash for each period and are looked for in the last two.
local PERIOD = 6 * 3600
local period = math.floor(now / 1000 / PERIOD)
local answers = key("requests:" .. period)

local function digest(request)
  return request == "" and "--------" or redis.sha1hex(request):sub(1, 8)
end

-- The answer that this key already got for `verb`, or nil.
local function recall(verb, request)
  if request_id == "" then return nil end
  local field = verb .. ":" .. request_id
  local kept = call("HGET", answers, field)
    or call("HGET", key("requests:" .. (period - 1)), field)
  if not kept then return nil end
  local kept_sequence, kept_digest, answer_start = struct.unpack("<dc8", kept)
  if kept_sequence < sequence then return nil end
  if kept_sequence > sequence or kept_digest ~= digest(request) then refuse("REQUEST_KEY") end
  return kept:sub(answer_start)
end

local function remember(verb, request, answer)
  if request_id == "" then return end
  local kept = struct.pack("<dc8", sequence, digest(request)) .. answer
  if call("HSET", answers, verb .. ":" .. request_id, kept) == 1 then
    call("EXPIREAT", answers, (period + 2) * PERIOD)
  end
end
