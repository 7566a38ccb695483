-- uses: requests attempts
-- Gives trials back at no cost in attempts.
-- ARGV[5]: packed leases.  ARGV[6]: 1 to release every lease instead.
-- Returns {enqueue, how many were given back}.
load_study()
local leases, request = ARGV[5], ARGV[5] .. ARGV[6]
local answer = recall("release", request)
if answer then return { 0, tonumber(answer) } end

local running = study.running
if ARGV[6] == "1" then
  for _, number in ipairs(call("ZRANGE", key("running"), 0, -1)) do
    give_back(read_trial(tonumber(number)))
  end
end
for position = 1, #leases, 21 do
  local number, nonce, attempt = struct.unpack("<dc9I4", leases, position)
  local trial = find_trial(number, nonce)
  if holds(trial, attempt) then give_back(trial) end
end
deliver()
remember("release", request, tostring(running - study.running))
return { save_study(), running - study.running }
