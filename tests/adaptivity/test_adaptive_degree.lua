-- Runs in which each cell chooses its degree.
local check = require "check"
local manufactured = require "manufactured"
local rothe = require "rothe"
local x, y, z, t, pi = rothe.x, rothe.y, rothe.z, rothe.t, math.pi
local exp, sin = rothe.exp, rothe.sin
local u = rothe.fields "u"
local singular = dofile(check.source .. "/tests/adaptivity/singular_problems.lua")
local corner, cusp = singular.corner, singular.cusp

local function solve(problem, method)
  method.degree = method.degree or "adaptive"
  return rothe.solve(problem, method)
end

local function expect_mixed(state)
  check.at_most(state.stats.least_degree, state.stats.degree - 1, "the least degree")
end

local function front(mesh, dimension, steepness)
  local exact = rothe.tanh(steepness * (x + (dimension > 1 and y * z + y / 2 or 0) - 0.3 - t))
  return rothe.problem {
    mesh = mesh,
    time = { 0, 0.3 },
    equations = { u = manufactured(u, exact, dimension, { diffusion = 0.1 }) },
  }
end

local line, plane = rothe.mesh.interval { cells = 4 }, rothe.mesh.rectangle { cells = 2 }

check.test(
  "the error at a corner falls exponentially with the cube root of the unknowns",
  function()
    local slopes, last = {}, nil
    for k, tolerance in ipairs { 1e-3, 1e-5, 1e-7 } do
      local stats = solve(corner(), { tolerance = tolerance }).stats
      slopes[k - 1] = last
        and math.log(last.error / stats.error) / (stats.dofs ^ (1 / 3) - last.dofs ^ (1 / 3))
      last = stats
    end
    check.at_least(slopes[1], 0.8)
    check.at_least(slopes[2], 0.8)
    for degree = 4, 6 do
      local uniform = solve(corner(), { tolerance = 1e-7, degree = degree }).stats
      check.at_most(last.dofs, 0.6 * uniform.dofs, "the unknowns")
      check.at_most(last.error, 3 * uniform.error, "the error")
    end
  end
)

check.test("a cusp needs fewer unknowns than at any one degree", function()
  local state = solve(cusp(), { tolerance = 1e-8 })
  check.at_most(state.stats.error, 1e-8)
  for degree = 3, 8 do
    check.at_most(state.stats.dofs, solve(cusp(), { tolerance = 1e-8, degree = degree }).stats.dofs)
  end
end)

for name, case in pairs {
  ["a corner"] = { corner(), 1e-5 },
  ["a front in 1D"] = { front(line, 1, 30), 1e-5 },
  ["a front in 2D"] = { front(plane, 2, 8), 1e-4 },
  ["a front in 3D"] = { front(rothe.mesh.box { cells = 1 }, 3, 2.5), 2e-3 },
  ["a root"] = {
    rothe.problem {
      mesh = line,
      time = "steady",
      equations = {
        u = { diffusion = x ^ 0.4, exact = x ^ 0.6, boundary = { all = { value = x } } },
      },
    },
    1e-6,
  },
} do
  check.test("the error bar of " .. name .. " is honest", function()
    local state = solve(case[1], { tolerance = case[2], control = "estimate" })
    expect_mixed(state)
    check.between(state.stats.estimated_error / state.stats.error, 0.7, 2)
  end)
end

check.test("the global error meets the tolerance", function()
  local state = solve(corner(), { tolerance = { absolute = 1e-5 }, control = "global" })
  check.at_most(state.stats.error, 1.2e-5)
end)

check.test("a wave of one parity is seen in a single cell", function()
  local exact = sin(pi * x) * exp(-pi ^ 2 * t)
  local state = solve(
    rothe.problem {
      mesh = rothe.mesh.interval { cells = 1 },
      time = { 0, 0.01 },
      equations = { u = manufactured(u, exact, 1, { diffusion = 1 }) },
    },
    { tolerance = 1e-5 }
  )
  check.at_most(state.stats.error, 1e-5)
end)

for kind, names in pairs {
  integrator = "bdf imex peer4 dg cgp radau extrapolation crank_nicolson exponential ark ros3pl",
  solver = "band umfpack klu gmres bicgstab",
  preconditioner = "multigrid ilu bpx",
  transfer = "projection lawson",
  marker = "maximum extrapolation",
  refiner = "uniform",
} do
  check.test(("every %s follows a front"):format(kind), function()
    for name in names:gmatch "%S+" do
      local state = solve(front(line, 1, 20), { [kind] = name, tolerance = 1e-4 })
      check.at_most(state.stats.error, 5e-4, name)
    end
  end)
end

check.test("a steep smooth front is not taken for a singularity", function()
  local method = { tolerance = 1e-7, refiner = "bisection" }
  local mixed = solve(check.problem "burgers2d", method).stats
  method.degree = 6
  check.at_most(mixed.total_dofs, solve(check.problem "burgers2d", method).stats.total_dofs)
  check.at_most(mixed.error, 1e-7)
end)

check.test("transport, strong anisotropy and a disk keep their accuracy", function()
  local bump = exp(-50 * (x - 0.3 - 0.4 * t) ^ 2)
  local across = sin(3 * (y - 0.3 * x)) * exp(-t)
  local along = { { 1, 0.3 }, { 0.3, 0.09 + 1e-5 } }
  for name, case in pairs {
    transport = { line, manufactured(u, bump, 1, { velocity = { 0.4 } }) },
    anisotropy = { plane, manufactured(u, across, 2, { diffusion = along }) },
    disk = { rothe.mesh.disk {}, manufactured(u, bump, 2, { diffusion = 1 }) },
  } do
    local stated = { mesh = case[1], time = { 0, 0.2 }, equations = { u = case[2] } }
    check.at_most(solve(rothe.problem(stated), { tolerance = 1e-4 }).stats.error, 2e-4, name)
  end
end)

check.test("the runs that check a wave stay free of fast modes", function()
  local v, ends = rothe.fields "v", { all = { value = 0 } }
  local wave = rothe.problem {
    mesh = rothe.mesh.interval {},
    time = { 0, 2.5 },
    equations = {
      u = { source = v, initial = exp(-400 * (x - 0.3) ^ 2), boundary = ends },
      v = { flux = { -rothe.diff(u, x) }, source = -0.5 * v, boundary = ends },
    },
  }
  check.at_most(solve(wave, { tolerance = 1e-5, control = "estimate" }).stats.estimated_error, 2e-3)
end)

check.test("changes of mesh and degree keep the amount", function()
  for _, mesh in ipairs { line, plane } do
    local first, degrees = nil, {}
    local state = solve(
      rothe.problem {
        mesh = mesh,
        time = { 0, 1 },
        equations = { u = { diffusion = 1, initial = exp(-200 * ((x - 0.3) ^ 2 + y ^ 2)) } },
      },
      {
        tolerance = 1e-4,
        on_step = function(now)
          first, degrees[now.stats.degree] = first or now:integral(u), true
        end,
      }
    )
    check.equal(degrees[state.stats.degree + 2], true, "an earlier degree")
    check.near(state:integral(u), first, 1e-12 * first)
  end
end)

check.test("regions, jumps, scalars and events give what one degree gives", function()
  for _, name in ipairs { "permeation", "drug_release", "battery", "wall" } do
    local method = { tolerance = 1e-4, control = "local" }
    local mixed = solve(check.problem(name), method):observed()
    method.degree = 4
    for key, value in pairs(solve(check.problem(name), method):observed()) do
      check.near(mixed[key], value, 3e-3 * math.abs(value), name .. "." .. key)
    end
  end
end)

check.test("a run is resumed exactly, loaded, and shows its degrees", function()
  local folder = check.folder()
  check.write(
    folder .. "/front.lua",
    [[
local problem = dofile(os.getenv "ROTHE_SOURCE" .. "/problems/burgers2d.lua")
local function act(state)
  if state.stats.steps == tonumber(os.getenv "AT" or 0) then io.popen("kill -9 $PPID"):close() end
end
problem.method = { degree = "adaptive", tolerance = 1e-3, control = "estimate", on_step = act,
  output = { checkpoint = 0, frames = 2 } }
return problem
]]
  )
  local _, summary = check.rothe("run front.lua --output whole", folder)
  check.equal(summary:find "of degree %d to %d" ~= nil, true, summary)
  check.shell(("cd %s && AT=12 %s run front.lua --output cut"):format(folder, check.program))
  local status, _, messages = check.rothe("resume cut", folder)
  check.equal(status, 0, messages)
  local whole, resumed = rothe.load(folder .. "/whole"), rothe.load(folder .. "/cut")
  expect_mixed(resumed)
  check.equal(resumed.stats.dofs, whole.stats.dofs)
  check.at_most(resumed:distance(whole), 1e-12)
  local field = check.problem("burgers2d").equations.u
  check.at_most(resumed:norm(u - field.exact), 2e-3)
  check.contains(
    select(2, check.shell(("grep -ac '\"degree\"' %s/cut/*.vtu"):format(folder))),
    ":1"
  )
end)

check.test("what cannot serve mixed degrees says so", function()
  for text, method in pairs {
    ["adapt = false"] = { adapt = false },
    ["lumping needs degree 1"] = { lumping = true },
    ["cannot handle an adaptive degree"] = { estimator = "residual" },
    ['or "adaptive", not'] = { degree = "adaptiv" },
  } do
    check.fails(function() solve(corner(), method) end, text)
  end
end)

check.done()
