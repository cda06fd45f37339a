-- One of OSRM's profiles, with some kinds of highway at half their speed.
-- OSRM chooses a way by its rate, which stays. So every trip keeps its way, and
-- takes longer by just the time that it spends on those highways.

package.path = "profiles/?.lua;" .. package.path
local usual = require(os.getenv("TDVRP_PROFILE"))
local process_usually = usual.process_way

local slowed = {}
for highway in os.getenv("TDVRP_SLOWED"):gmatch("%S+") do
  slowed[highway] = true
end

function usual.process_way(profile, way, result, relations)
  process_usually(profile, way, result, relations)
  if slowed[way:get_value_by_key("highway") or ""] then
    result.forward_speed = result.forward_speed / 2
    result.backward_speed = result.backward_speed / 2
  end
end

return usual
