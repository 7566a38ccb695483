-- flags: allow-oom
-- uses: staging
-- Takes the staging keys from any earlier restore, also if that one has filled Redis.
-- Returns 1, or 0 if this request has already restored the study.
if recall("restore", "") then return 0 end
check_replacing()
discard_staging()
call("HSET", STAGING, "", token)
let_expire(STAGING)
return 1
