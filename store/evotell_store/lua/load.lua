-- flags: no-writes
-- uses: study
-- Gives a worker all that it needs to advance a study, or {} if the study is not due.
-- ARGV[3]: the revision that the worker holds in memory, or empty. If that is current, the
-- definition and the state are left out.
-- Returns {revision, budget, milliseconds due, definition, state, additions, inbox, replay}. If
-- the search must start again from the history, replay is {its length, the open trials' numbers}.
load_study()
if study.due == 0 then return {} end
local definition, blob = "", ""
if ARGV[3] ~= study.revision then
  definition, blob = unpack(call("MGET", key("definition"), key("state")))
end
local replay = {}
if study.replay == 1 then
  replay = {
    study.count, call("LRANGE", key("ready"), 0, -1), call("ZRANGE", key("returned"), 0, -1),
    call("ZRANGE", key("running"), 0, -1),
  }
end
return {
  study.revision, study.budget, now - study.due, definition, blob or "",
  call("LRANGE", key("additions"), 0, -1), call("LRANGE", key("inbox"), 0, -1), replay,
}
