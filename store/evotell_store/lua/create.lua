-- uses: requests trials
-- Creates a study unless one of that name exists.
-- ARGV[2]: its uid.  ARGV[5]: the definition as given.  ARGV[6]: the definition in force.
-- ARGV[7]: the point to try first, or empty.  ARGV[8]: a nonce for its id.
-- ARGV[9]: the format that the definition needs.  ARGV[10...]: fields and values for its head.
-- Returns 1 if this request made the study, otherwise 0.
if call("EXISTS", head) == 1 then return recall("create", ARGV[5]) and 1 or 0 end

call("HSET", head, "format", 1, "uid", ARGV[2], "revision", ARGV[2], "create_time", now,
  "error", "", "best", "", unpack(ARGV, 10))
for _, counter in ipairs({
  "count", "ready", "returned", "running", "issued", "evaluations", "failed", "imported",
  "asked", "demand", "stalled", "exhausted", "met", "paused", "due", "attended", "result_time",
}) do
  call("HSET", head, counter, 0)
end
call("MSET", key("given"), ARGV[5], key("definition"), ARGV[6])
load_study()
raise_format(tonumber(ARGV[9]))
if ARGV[7] ~= "" then
  append_trials({ pack_trial(new_trial(ARGV[8], ADDED)) }, ARGV[7])
  call("RPUSH", key("ready"), 0)
  call("RPUSH", key("additions"), "\1")
  study.ready = 1
end
write_head()
call("ZADD", STUDIES, 0, name)
remember("create", ARGV[5], "")
return 1
