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
    check.equal(cases, 10, "cases")
  end)
end

check.done()
