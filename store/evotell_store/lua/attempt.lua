-- uses: study
-- Counts a step that is begun late, as after a worker's death. A commit or a worker that leaves
-- clears the count, so it only rises while no worker survives the step.
-- Returns 1, or 0 if the study has now failed.
local MAX_DEATHS = 5
load_study()
local deaths = study.unfinished_steps or 0
if deaths >= MAX_DEATHS then
  study.error = deaths .. " workers in a row died during one step of its algorithm, perhaps for lack of"
    .. " memory; give the workers more, and resume the study"
end
study.unfinished_steps = deaths < MAX_DEATHS and deaths + 1 or 0
save_study()
return deaths < MAX_DEATHS and 1 or 0
