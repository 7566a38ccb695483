-- uses: expiry
-- Takes back a study's ended leases, and notes when the next one ends.
-- Returns {enqueue, leases lost}.
load_study()
local lost = reclaim()
local earliest = call("ZRANGE", key("running"), 0, 0, "WITHSCORES")[2]
if earliest then call("ZADD", LEASES, earliest, name) else call("ZREM", LEASES, name) end
return { save_study(), lost }
