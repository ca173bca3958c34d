-- Small versions of the two problems of Ahmed and John.
local check = require "check"
local rothe = require "rothe"
local x, y = rothe.x, rothe.y
local u = rothe.fields "u"

check.test("the rotating bodies return to their places", function()
  local bodies = check.problem "rotating_bodies"
  bodies.mesh = rothe.mesh.rectangle { cells = { 16, 16 }, shape = "quadrilateral" }
  local first, lengths = nil, {}
  local last = rothe.solve(bodies, {
    on_step = function(state)
      first = first or state
      if state.time > 0.1 then table.insert(lengths, state.stats.step) end
    end,
  })
  local function angle(state)
    return math.atan(state:integral(u * (y - 0.5)), state:integral(u * (x - 0.5)))
  end
  check.near(math.deg(angle(last)), math.deg(angle(first)), 2, "degrees")
  check.at_most(math.sqrt(last:observed().displaced), 0.7 * first:norm(u))
  table.sort(lengths)
  check.at_least(lengths[#lengths], 30 * lengths[1], "the step follows the speed")
  check.at_most(last.stats.factorizations, last.stats.steps / 2)
end)

-- At the end, the outlet sees what entered at full strength one unit of time before.
check.test("the species from the inlet reaches the outlet", function()
  local arguments = "run '%s/problems/inlet.lua' --param cells=8 --set output=none --json"
  local status, output = check.rothe(arguments:format(check.source))
  check.equal(status, 0)
  check.between(tonumber(output:match '"outlet": ([^,}]+)'), math.exp(-1) / 2, 2 * math.exp(-1))
end)

check.done()
