-- flags: no-writes
-- uses: trials
-- Says what has changed, for those who keep what they have read of a history.
-- ARGV[3]: the number of a trial.
-- Returns {how often finished trials have changed, counters that grow with any other change,
-- the nonce of that trial or "", the length of the history, the nonce of its last trial}.
load_study()
local function nonce_of(number)
  return number >= 0 and number < study.count and read_record(number):sub(1, 9) or ""
end
return {
  study.corrections + call("LLEN", key("replaced")),
  { study.evaluations, study.imported, study.issued, study.returned },
  nonce_of(tonumber(ARGV[3])),
  study.count,
  nonce_of(study.count - 1),
}
