-- The controllers pc11 and pid and the transfers lawson and projection in whole runs.
local check = require "check"
local manufactured = require "manufactured"
local rothe = require "rothe"
local x, y, z, t = rothe.x, rothe.y, rothe.z, rothe.t
local u = rothe.fields "u"

-- A wave whose speed varies fifty-fold, so the step has to fall quickly again and again.
local phase = 2 * rothe.atan(7 * rothe.sin(3 * t))
local surging = rothe.problem {
  mesh = rothe.mesh.interval { cells = 4 },
  time = { 0, 5 },
  equations = { u = manufactured(u, rothe.sin(x + phase), 1, { diffusion = 0.1 }) },
  method = { adapt = false, degree = 5, tolerance = 1e-5 },
}

for _, integrator in ipairs { "rodas4p", "peer4" } do
  check.test("pc11 and pid steer " .. integrator, function()
    local stats = {}
    for _, name in ipairs { "standard", "pc11", "pid" } do
      stats[name] = rothe.solve(surging, { integrator = integrator, controller = name }).stats
      check.at_most(stats[name].error, 1e-4, name)
    end
    check.at_most(stats.pc11.rejected, stats.standard.rejected / 2, "pc11")
    check.at_most(stats.pid.rejected, stats.standard.rejected / 2, "pid")
    check.at_least(stats.pid.steps, 1.1 * stats.pc11.steps)
  end)
end

-- A spot spreads without leaving, so its mesh coarsens. Only v has Dirichlet values.
local function spreading(dimension)
  local constructor = ({ "interval", "rectangle", "box" })[dimension]
  local spot = rothe.exp(-60 / dimension * (x ^ 2 + y ^ 2 + z ^ 2))
  return rothe.problem {
    mesh = rothe.mesh[constructor] { cells = 2 },
    time = { 0, 0.1 },
    equations = {
      u = { capacity = 1 + x, diffusion = 1, initial = spot },
      v = { diffusion = 1, initial = spot * (1 - x), boundary = { right = { value = 0 } } },
    },
  }
end

for _, transfer in ipairs { "lawson", "projection" } do
  for dimension, tolerance in ipairs { 1e-5, 1e-3, 1e-2 } do
    check.test(("%s conserves over a run in %dD"):format(transfer, dimension), function()
      local first
      local last = rothe.solve(spreading(dimension), {
        integrator = "peer4",
        transfer = transfer,
        degree = 2,
        solver = "cholmod", -- an iteration would conserve only to its own tolerance
        tolerance = tolerance,
        on_step = function(state) first = first or state end,
      })
      check.at_least(last.stats.meshes, first.stats.meshes + 1)
      check.near(last:integral((1 + x) * u) / first:integral((1 + x) * u), 1, 1e-10)
    end)
  end

  for degree, tolerance in ipairs { 1e-3, 1e-4, 1e-4 } do
    check.test(
      ("%s carries the stages on burgers2d at degree %d"):format(transfer, degree),
      function()
        local method =
          { integrator = "peer4", transfer = transfer, degree = degree, tolerance = tolerance }
        local stats = rothe.solve(check.problem "burgers2d", method).stats
        check.at_least(stats.meshes, 3)
        check.at_most(stats.error, tolerance)
        check.at_most(stats.steps + stats.rejected, 25)
      end
    )
  end
end

check.test("lawson keeps the kink between two materials", function()
  local problem = rothe.problem {
    mesh = rothe.mesh.rectangle { cells = 4 },
    time = { 0, 1 },
    equations = {
      u = {
        diffusion = rothe.where(rothe.lt(x, 0.5), 1, 0.01),
        source = rothe.exp(-60 * ((x - 0.4) ^ 2 + (y - t) ^ 2)),
        boundary = { left = { value = 0 } },
      },
    },
    method = { integrator = "peer4", degree = 3, tolerance = 3e-3 },
  }
  local plain = rothe.solve(problem, { transfer = "enriched" }).stats
  local smoothed = rothe.solve(problem, { transfer = "lawson" }).stats
  check.at_most(smoothed.steps + smoothed.rejected, 1.25 * (plain.steps + plain.rejected))
  check.at_most(smoothed.max_dofs, 1.25 * plain.max_dofs)
end)

check.done()
