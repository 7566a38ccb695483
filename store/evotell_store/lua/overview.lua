-- flags: no-writes
-- uses: study
-- Says where to look in a history of any length.
-- ARGV[3]: the most running trials to name.  ARGV[4]: the most improvements.
-- Returns {the end of the history, running numbers, the latest failures' numbers, improvements}.
load_study()
local most_running, most = tonumber(ARGV[3]), tonumber(ARGV[4])

-- Points that have only been proposed are usually the last ones, and are then left out.
local finish = study.count
local first, last = call("LINDEX", key("ready"), 0), call("LINDEX", key("ready"), -1)
if tonumber(first) == finish - study.ready and tonumber(last) == finish - 1 then
  finish = finish - study.ready
end

-- Late improvements lie far apart, so each would be missed. The earlier ones are thinned.
local improvements, late = {}, math.floor(most / 4)
local early = math.max(0, call("LLEN", key("improvements")) - late)
for index = 0, early - 1, math.max(1, math.ceil(early / (most - late))) do
  improvements[#improvements + 1] = call("LINDEX", key("improvements"), index)
end
improvements[#improvements + 1] = table.concat(call("LRANGE", key("improvements"), early, -1))

return {
  finish,
  call("ZRANGE", key("running"), 0, most_running - 1),
  call("LRANGE", key("failures"), 0, -1),
  table.concat(improvements),
}
