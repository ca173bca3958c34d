-- The quick forms of the experiments of Ahmed and John, on meshes far coarser than theirs.
local check = require "check"
local quick = require "quick"

check.test("the rotating bodies: errors fall with the tolerance, and pid is cautious", function()
  local tables = quick "ahmed_john_bodies"
  local pc11, pid = tables["Tables 1 and 3"], tables["Example 1 with pid"]
  local crank_nicolson = tables["Tables 2 and 3"][1]
  local extra_steps = 0
  for k = 1, 4 do
    check.at_most(pc11[k + 4].time_error, pc11[k].time_error / 3, "error")
    check.at_most(pc11[k].steps, pc11[1].steps, "dG(1) takes the most steps")
    check.at_most(pc11[k + 4].steps, crank_nicolson.steps / 5, "far fewer than Crank-Nicolson")
    extra_steps = extra_steps + pid[k].steps - pc11[k].steps
  end
  check.at_least(extra_steps, 40, "pid takes more steps, over the four schemes")
end)

check.test("the inlet: pid takes more steps and rejects none, and the methods agree", function()
  local tables = quick "ahmed_john_inlet"
  local pc11, pid = tables["Tables 4 and 7"][1], tables["Table 5"][1]
  check.at_least(pid.steps, pc11.steps + 1)
  check.equal(pid.rejected, 0)
  check.near(pc11.outlet, tables["Tables 6 and 7"][1].outlet, 2e-3)
  check.near(pid.outlet, tables["Tables 6 and 7"][1].outlet, 2e-3)
end)

check.done()
