-- flags: no-writes
-- uses: study
-- Reads part of one of a study's lists.
-- ARGV[3]: its suffix.  ARGV[4], ARGV[5]: the first and last index.
load_study()
return call("LRANGE", key(ARGV[3]), ARGV[4], ARGV[5])
