-- flags: no-writes
-- uses: trials
-- Reads trials by number, stopping at the end of the history or once the room is filled.
-- ARGV[3]: the numbers as doubles.  ARGV[4]: the bytes that the trials may fill in a reply.
-- ARGV[5]: 1 if they will carry params.  ARGV[6]: the bytes that each takes for outputs' names.
-- ARGV[7]: 1 to read their long vectors too.
-- Returns {the length of the history, record, point, vectors, record, point, vectors, ...}.
load_study()
local reply, room = { study.count }, tonumber(ARGV[4])
for position = 1, #ARGV[3], 8 do
  local number = struct.unpack("<d", ARGV[3], position)
  if number >= study.count then break end
  local record, point = read_record(number), read_point(number)
  local vectors = ARGV[7] == "1" and call("HGET", key("vectors"), number) or ""
  room = room - #record - #point - #vectors - 70 - ARGV[5] * study.params_bytes - ARGV[6]
  if room < 0 and #reply > 1 then break end
  reply[#reply + 1] = record
  reply[#reply + 1] = point
  reply[#reply + 1] = vectors
end
return reply
