-- uses: staging trials
-- Appends to one staged key.
-- ARGV[7]: its suffix, or "head".  ARGV[8...]: items, as backup/ reads them.
if not owns_staging() then refuse("OVERTAKEN") end
local suffix = ARGV[7]
local kind, target = PARTS[suffix], staged_key(suffix)

if suffix == "head" or kind == "hash" then
  call_with_all("HSET", target, ARGV, 8)
elseif kind == "string" then
  call("SET", target, ARGV[8])
elseif kind == "zset" then
  for i = 8, #ARGV, 2 do call("ZADD", target, ARGV[i + 1], ARGV[i]) end
elseif kind == "list" or suffix:match("^records:%d+$") or suffix:match("^points:%d+$") then
  call_with_all("RPUSH", target, ARGV, 8)
else
  refuse("INCOMPLETE", "it has a part that this release does not know")
end
call("HSET", STAGING, suffix, 1)
let_expire(target)
return 0
