-- Runs on several ranks give the serial answer.
local check = require "check"
local mpi = require "mpi"

for _, ranks in ipairs { 1, 2, 4 } do
  check.test(("%d ranks agree with the serial run"):format(ranks), function()
    local status, output, messages =
      mpi.rothe(ranks, ("run '%s/tests/ranks/agreement.lua'"):format(check.source))
    check.equal(status, 0, messages)
    local cases = 0
    for name, distance, size, estimate, meshes, solved in
      output:gmatch "([^\t\n]+)\t(%S+)\t(%S+)\t(%S+)\t(%S+)\t(%S+)"
    do
      cases = cases + 1
      check.at_most(tonumber(distance), 1, name .. ": the distance over the tolerance")
      if solved == "factorised" then -- an iteration may break a tie between cells the other way
        check.equal(tonumber(size), 1, name .. ": the unknowns over the serial ones")
        check.near(tonumber(estimate), 1, 1e-3, name .. ": the estimate over the serial one")
      end
      check.equal(tonumber(meshes) > 1, name ~= "supg", name .. ": the mesh adapts")
    end
    check.equal(cases, 16, "cases")
  end)
end

check.test("the estimator's incomplete rows beyond a rank's cells do not grow", function()
  local folder = check.folder()
  check.write(
    folder .. "/stream.lua",
    [[local rothe = require "rothe"
    return rothe.problem {
      mesh = rothe.mesh.rectangle { cells = 8 },
      periodic = { { "left", "right" }, { "bottom", "top" } },
      time = { 0, 25 },
      equations = {
        u = { diffusion = 1e-4, velocity = { 1, 1 }, initial = 2 + rothe.sin(2 * math.pi * rothe.x) },
      },
      integrals = { amount = rothe.fields "u" },
      method = { adapt = false, estimator = "hierarchical", degree = 2, step = 0.05, output = "none" },
    }]]
  )
  local status, output, messages = mpi.rothe(2, "run stream.lua", folder)
  check.equal(status, 0, messages)
  check.near(tonumber(output:match "amount = (%S+)"), 2, 1e-8)
end)

check.done()
