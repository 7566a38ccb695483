-- uses: study
-- Ends a worker's attendance, perhaps with the algorithm's error.
-- ARGV[3]: the revision at which the algorithm raised.  ARGV[4]: its error, or empty.
-- Returns 1 if the study is due, and so needs a new job.
load_study()
study.attended = 0
if study.unfinished_steps then study.unfinished_steps = 0 end
if ARGV[4] ~= "" and ARGV[3] == study.revision then study.error = ARGV[4] end
save_study()
return study.due > 0 and 1 or 0
