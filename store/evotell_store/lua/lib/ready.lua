-- uses: trials
-- The queue of trials that were never handed out: the user's points, then the algorithm's.

local function count_added()
  local added, beyond = 0, study.ready
  while added < beyond do
    local middle = math.floor((added + beyond) / 2)
    local trial = read_trial(tonumber(call("LINDEX", key("ready"), middle)))
    if trial.origin == ADDED then added = middle + 1 else beyond = middle end
  end
  return added
end

-- Queues the user's points behind those that were added earlier.
local function queue_added(numbers)
  if #numbers == 0 then return end
  local ahead = count_added()
  local earlier, first = ahead > 0 and call("LPOP", key("ready"), ahead) or {}, {}
  for i = #numbers, 1, -1 do first[#first + 1] = numbers[i] end
  for i = ahead, 1, -1 do first[#first + 1] = earlier[i] end
  call_with_all("LPUSH", key("ready"), first)
  study.ready = study.ready + #numbers
end

local function drop_proposals()
  local count = study.ready - count_added()
  if count == 0 then return end
  for _, number in ipairs(call("RPOP", key("ready"), count)) do
    local trial = read_trial(tonumber(number))
    trial.state = DROPPED
    write_trial(trial)
  end
  study.ready = study.ready - count
end
