-- flags: no-writes
-- uses: study
-- Reads part of a list that a backup's cut left out, or some trials' long vectors.
-- ARGV[3], ARGV[4]: as of the cut, when the study was restored, or 0, and its count of corrections.
-- ARGV[5]: how many replaced records are known.  ARGV[6]: the key's suffix.
-- ARGV[7...]: the first and last index, or the trials' numbers.
-- Returns {items, the records replaced since}.
load_study()
if (study.restore_time or 0) ~= tonumber(ARGV[3]) or study.corrections ~= tonumber(ARGV[4]) then
  refuse("REPLACED")
end
return {
  call(ARGV[6] == "vectors" and "HMGET" or "LRANGE", key(ARGV[6]), unpack(ARGV, 7)),
  call("LRANGE", key("replaced"), ARGV[5], -1),
}
