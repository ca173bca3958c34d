-- The cost of curved cells. Compare --param shape=disk and shape=square for each kind.
local rothe = require "rothe"
local x, y, t, u = rothe.x, rothe.y, rothe.t, rothe.fields "u"

local function cooling(source)
  local boundary = { all = { inflow = -u } }
  return { diffusion = 0.1, source = source, initial = rothe.cos(2 * x + y), boundary = boundary }
end

local spot = rothe.exp(-100 * ((x - 0.6 * rothe.cos(5 * t)) ^ 2 + (y - 0.6 * rothe.sin(5 * t)) ^ 2))
local kinds = {
  linear = { 8, cooling(0), { degree = 4, adapt = false, step = 0.01 } },
  nonlinear = { 8, cooling(u * (1 - u * u)), { degree = 2, adapt = false, step = 0.01 } },
  adaptive = {
    4,
    { diffusion = 0.01, source = 10 * spot - u ^ 3, boundary = { all = { value = 0 } } },
    { degree = 4, tolerance = 1e-4 },
  },
}

local cells, equation, method = table.unpack(kinds[rothe.parameter("kind", "linear")])
local mesh = rothe.parameter("shape", "disk") == "disk" and rothe.mesh.disk { cells = cells }
  or rothe.mesh.rectangle { cells = 2 * cells, x = { -0.9, 0.9 }, y = { -0.9, 0.9 } }
local problem = rothe.problem { mesh = mesh, time = { 0, 0.5 }, equations = { u = equation } }
local stats = rothe.solve(problem, method).stats
print(("%d unknowns, summed over %d steps, in %.2f s"):format(stats.total_dofs, stats.steps, os.clock()))
