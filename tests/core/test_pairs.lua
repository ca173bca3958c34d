-- Every pair of plugins of different kinds, from the registry, solves one problem to its tolerance or
-- is refused before the first step.
local check = require "check"
local rothe = require "rothe"
local x, y, t = rothe.x, rothe.y, rothe.t

-- A spot of heat spreads, so the mesh is refined and then coarsened.
local function spreading(dimension, velocity)
  local age = t + 0.02
  local exact = rothe.exp(-(x ^ 2 + y ^ 2) / (4 * age)) * (0.02 / age) ^ (dimension / 2)
  return rothe.problem {
    mesh = rothe.mesh[({ "interval", "rectangle", "box" })[dimension]] {
      x = { 0, 2 },
      cells = dimension == 1 and 8 or 2,
    },
    time = { 0, 0.04 },
    equations = {
      u = {
        diffusion = 1,
        velocity = velocity,
        initial = exact,
        exact = exact,
        boundary = { right = { value = exact }, top = dimension > 1 and { value = exact } or nil },
      },
    },
  }
end

local plane, line, tolerance, folder = spreading(2), spreading(1), 1e-3, check.folder()

-- A mode decays across a contact, led by a scalar, until an event stops it at t = log(1 / 0.9).
local u, s = rothe.fields("u", "s")
local jump = rothe.by_region { a = 0, b = -math.sin(0.5) }
local function model(shape)
  return rothe.problem {
    mesh = rothe.mesh[shape]({ cells = 2 }):region("b", 1):region("a", rothe.lt(x, 0.5)),
    time = { 0, 1 },
    equations = {
      u = {
        diffusion = 1,
        source = -jump * s,
        initial = rothe.cos(x) + jump,
        interface = { { "a", "b", conductance = 1 } },
        boundary = { right = { inflow = -math.sin(1) * s } },
      },
    },
    scalars = { s = { initial = 1, source = -s } },
    events = { { when = rothe.lt(rothe.at(u, { 0, shape == "rectangle" and 0.5 or nil }), 0.9), stop = true } },
  }
end

-- Returns whether it was served.
local function try_model(shape, method)
  local stepped = false
  method.on_step = function() stepped = true end
  local ran, state = pcall(rothe.solve, model(shape), method)
  if ran then
    check.near(state.time, math.log(1 / 0.9), 5 * tolerance, "the event's time")
  else
    check.equal(stepped, false, state)
    check.contains(state, "that fit: ")
  end
  return ran
end

local served = {}

-- The only pairs that cannot work.
local impossible = {
  ["cgp + cholmod"] = "complex shifts",
  ["dg + cholmod"] = "complex shifts",
  ["radau + cholmod"] = "complex shifts",
  ["imex + richardson"] = "linear part",
}

local function try_pair(first, second)
  local method = { tolerance = { absolute = tolerance } }
  for _, plugin in ipairs { first, second } do
    local output = { directory = folder, formats = plugin.name, frames = 1, overwrite = true }
    method[plugin.kind] = plugin.kind == "output" and output or plugin.name
  end
  local problem = ((first.refuses or "") .. (second.refuses or "")):find "2D" and line or plane
  local reason = impossible[first.name .. " + " .. second.name]
  if reason then
    method.on_step = function() error "a step was taken" end
    return check.fails(function() rothe.solve(problem, method) end, reason, "that fit: ")
  end
  check.at_most(rothe.solve(problem, method).stats.error, 3 * tolerance)
  local shape = ((first.refuses or "") .. (second.refuses or "")):find "1D" and "rectangle" or "interval"
  if try_model(shape, method) then served[first.name], served[second.name] = true, true end
end

local plugins = rothe.plugins()
for i, first in ipairs(plugins) do
  check.test(
    ("the %s %s works with every plugin of a later kind"):format(first.kind, first.name),
    function()
      local failures = {}
      for _, second in ipairs { table.unpack(plugins, i + 1) } do
        local passed, message = second.kind == first.kind, nil
        if not passed then
          passed, message = pcall(try_pair, first, second)
        end
        failures[#failures + 1] = not passed and ("%s: %s"):format(second.name, message) or nil
      end
      check.equal(table.concat(failures, "\n"), "")
    end
  )
end

check.test("only a few plugins refuse an interface, a scalar and an event", function()
  local refusing = {}
  for _, plugin in ipairs(plugins) do
    refusing[#refusing + 1] = not served[plugin.name] and plugin.name or nil
  end
  check.equal(table.concat(refusing, " "), "recovery residual richardson lawson")
end)

check.test("a plugin that does not fit the problem is refused with those that do", function()
  check.fails(
    function() rothe.solve(spreading(2, { 1, 0 }), { solver = "cg" }) end,
    "unsymmetric",
    "gmres"
  )
  check.fails(
    function() rothe.solve(spreading(3), { refiner = "red_green" }) end,
    "3D",
    "bisection"
  )
  check.fails(function() rothe.solve(plane, { estimator = "richardson" }) end, "2D", "hierarchical")
end)

check.done()
