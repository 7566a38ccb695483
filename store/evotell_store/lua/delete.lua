-- flags: allow-oom
-- uses: study_keys
-- Deletes a study. It runs on a full Redis too, since that is how room is made.
if recall("delete", "") then return 0 end
load_study()
erase()
remember("delete", "", "")
call("PUBLISH", WAKE_CHANNEL, name)
return 0
