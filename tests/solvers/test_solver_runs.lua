-- Whole runs with the iterative solvers, against runs with a factorisation.
local check = require "check"
local manufactured = require "manufactured"
local rothe = require "rothe"
local x, y, t = rothe.x, rothe.y, rothe.t
local u = rothe.fields "u"

local tolerance = 1e-4

-- The equation is multiplied by `unit`, and the solution by `size`.
local function heat(unit, size)
  local exact = size * rothe.sin(3 * x + t) * rothe.exp(y - t)
  return rothe.problem {
    mesh = rothe.mesh.rectangle { cells = { 12, 12 } },
    time = { 0, 1 },
    equations = { u = manufactured(u, exact, 2, { capacity = unit, diffusion = unit }) },
    method = { degree = 3, adapt = false, step = 0.125, tolerance = tolerance },
  }
end

for _, integrator in ipairs { "rodas4p", "cgp" } do
  local direct = rothe.solve(heat(1, 1), { integrator = integrator, solver = "klu" })
  for solver, preconditioner in pairs { cg = "jacobi", gmres = "bpx", bicgstab = "ilu" } do
    check.test(("%s with %s agrees with klu in any units"):format(integrator, solver), function()
      for unit, size in pairs { [1] = 1, [1e-20] = 1e15, [1e20] = 1e-15 } do
        local method = { integrator = integrator, solver = solver, preconditioner = preconditioner }
        local stats = rothe.solve(heat(unit, size), method).stats
        check.at_least(stats.linear_iterations, 1)
        check.near(stats.error / size, direct.stats.error, tolerance / 20)
      end
    end)
  end
end

check.test("a solver that does not converge ends the run", function()
  check.fails(
    function() rothe.solve(heat(1, 1), { solver = { "cg", max_iterations = 1 } }) end,
    "has not converged"
  )
end)

check.test("auto iterates only if a preconditioner is chosen", function()
  check.equal(rothe.solve(heat(1, 1)).stats.linear_iterations, 0)
  check.at_least(rothe.solve(heat(1, 1), { preconditioner = "ssor" }).stats.linear_iterations, 1)
end)

check.done()
