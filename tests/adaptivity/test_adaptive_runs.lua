-- Whole runs with each marker, refiner and estimator, against uniform refinement. TABLE=1 prints the
-- figures of docs/methods/adaptivity.md.
local check = require "check"
local manufactured = require "manufactured"
local rothe = require "rothe"
local x, y, t = rothe.x, rothe.y, rothe.t
local u = rothe.fields "u"
local tolerance = 5e-5

local function pulse(mesh, width, centre)
  local square = (x - centre) ^ 2 + (mesh.dimension > 1 and (y - 0.45) ^ 2 or 0)
  local exact = rothe.exp(-square / width ^ 2)
  return rothe.problem {
    mesh = mesh,
    time = { 0, 0.5 },
    equations = { u = manufactured(u, exact, mesh.dimension, { diffusion = 1 }) },
    method = { degree = 2, tolerance = { absolute = tolerance } },
  }
end

local moving = pulse(rothe.mesh.rectangle { cells = 4 }, 0.06, 0.4 + 0.15 * t)

local function run(kind, name)
  local stats = rothe.solve(moving, { [kind] = name }).stats
  if os.getenv "TABLE" then
    print(
      ("# %s: %d unknowns, %d meshes, error / tolerance %.2f"):format(
        name,
        stats.max_dofs,
        stats.meshes,
        stats.error / tolerance
      )
    )
  end
  check.between(stats.error / tolerance, 0.1, 2, name)
  return stats
end

local uniform
check.test("uniform meets the tolerance on the coarsest level that can", function()
  uniform = run("refiner", "uniform")
  local cells = (math.sqrt(uniform.max_dofs) - 1) / 2
  local coarser = pulse(rothe.mesh.rectangle { cells = cells / 2 }, 0.06, 0.4 + 0.15 * t)
  check.at_least(rothe.solve(coarser, { adapt = false }).stats.error, tolerance)
end)

local adapts = { estimator = true, marker = true, refiner = true }
for _, plugin in ipairs(rothe.plugins()) do
  if adapts[plugin.kind] and plugin.name ~= "uniform" and not (plugin.refuses or ""):find "2D" then
    check.test(
      ("the %s %s needs a fifth of the uniform unknowns"):format(plugin.kind, plugin.name),
      function()
        uniform = uniform or run("refiner", "uniform")
        check.at_most(run(plugin.kind, plugin.name).max_dofs, uniform.max_dofs / 5)
      end
    )
  end
  if plugin.kind == "refiner" then
    check.test(plugin.name .. " coarsens as the solution decays", function()
      local mode = rothe.sin(2 * math.pi * x) * rothe.sin(math.pi * y)
      local stats = rothe.solve(
        rothe.problem {
          mesh = rothe.mesh.rectangle { cells = 3 },
          time = { 0, 0.3 },
          equations = { u = { diffusion = 1, initial = mode, boundary = { all = { value = 0 } } } },
        },
        { refiner = plugin.name, degree = 2, tolerance = 1e-3, max_step = 0.01 }
      ).stats
      check.at_least(stats.max_dofs, 500)
      check.equal(stats.dofs, 49)
    end)
  end
end

check.test("in 3D a uniform mesh with five times the unknowns is less exact", function()
  local problem = check.problem "moving_source"
  problem.time, problem.method = { 0, 0.1 }, { degree = 2, tolerance = 2e-2 }
  local adaptive = rothe.solve(problem).stats
  problem.mesh = rothe.mesh.box { cells = math.ceil(((5 * adaptive.max_dofs) ^ (1 / 3) - 1) / 2) }
  check.at_most(adaptive.error, rothe.solve(problem, { adapt = false }).stats.error)
end)

check.test("red_green refuses intervals and tetrahedra, and names what fits", function()
  for _, mesh in ipairs { rothe.mesh.interval {}, rothe.mesh.box {} } do
    check.fails(
      function() rothe.solve(pulse(mesh, 1, 0), { refiner = "red_green" }) end,
      "red_green",
      mesh.dimension .. "D",
      "bisection"
    )
  end
end)

check.done()
