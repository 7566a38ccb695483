-- uses: keys
-- A sign of life from a worker in a long step, so that the study is not enqueued again.
-- ARGV[1]: the study's name.
return call("ZADD", DUE, "XX", now + PATIENCE, ARGV[1])
