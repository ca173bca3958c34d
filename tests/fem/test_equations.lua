-- Every key of an equation and of a problem, against exact solutions.
local check = require "check"
local manufactured = require "manufactured"
local rothe = require "rothe"
local x, y, z, t, pi = rothe.x, rothe.y, rothe.z, rothe.t, math.pi
local sin, cos, exp, diff = rothe.sin, rothe.cos, rothe.exp, rothe.diff
local u, v = rothe.fields("u", "v")

local function solve(problem, method) return rothe.solve(rothe.problem(problem), method) end
local zero_ends = { all = { value = 0 } }
local wave = 1 + 0.5 * sin(2 * x + y - t)

for name, terms in pairs {
  ["a capacity in space"] = { capacity = 2 + x * y, diffusion = 1 },
  ["a capacity in time"] = { capacity = 2 + sin(3 * t), diffusion = 1 },
  ["a capacity in the field"] = { capacity = function(w) return 1 + w * w end, diffusion = 1 },
  ["capacity 0"] = { capacity = 0, diffusion = function(w) return 1 + w * w end },
  ["tensor diffusion"] = { diffusion = { { 2 + x, 0.5 }, { 0.2 * y, 1 } } },
  ["diffusion in the gradient"] = { diffusion = function(w) return 1 + diff(w, x) ^ 2 end },
  ["a nonlinear flux"] = { diffusion = 0.1, flux = function(w) return { w * w / 2, w * y } end },
  ["a velocity"] = { diffusion = 0.1, velocity = function(w) return { w, 1 + t } end },
  ["a Lua function"] = { diffusion = 1, source = function(w) return -rothe.call(math.exp, w) end },
  ["inflow and radiation"] = {
    diffusion = 2,
    flux = function(w) return { w, 0 } end,
    boundary = {
      left = { inflow = wave - 2 * diff(wave, x) },
      right = { inflow = 2 * diff(wave, x) - wave + wave ^ 4 - u ^ 4 },
      all = { value = wave },
    },
  },
} do
  check.test("an equation with " .. name, function()
    local problem = {
      mesh = rothe.mesh.rectangle { cells = 2 },
      time = { 0, 1 },
      equations = { u = manufactured(u, wave, 2, terms) },
    }
    check.at_most(solve(problem, { tolerance = 1e-5 }).stats.error, 3e-5)
  end)
end

check.test("cross-diffusion couples the fields", function()
  local mode, rate = cos(pi * x), pi * pi
  local slow, fast = exp(-0.5 * rate * t) * mode, exp(-1.5 * rate * t) * mode
  local state = solve({
    mesh = rothe.mesh.interval {},
    time = { 0, 0.1 },
    equations = {
      u = { diffusion = 1, flux = { -0.5 * diff(v, x) }, initial = 2 * mode, exact = fast + slow },
      v = { diffusion = 1, flux = { -0.5 * diff(u, x) }, exact = fast - slow },
    },
  }, { tolerance = 1e-6 })
  check.at_most(state.stats.error, 1e-6)
end)

for coordinates, centre in pairs { spherical = 0.707100, cylindrical = 0.848355 } do
  check.test("the centre of a body that cools, in " .. coordinates .. " coordinates", function()
    local state = solve({
      mesh = rothe.mesh.interval {},
      coordinates = coordinates,
      time = { 0, 0.1 },
      equations = { u = { diffusion = 1, initial = 1, boundary = { right = { value = 0 } } } },
    }, { tolerance = 1e-7 })
    check.near(state:value(u, { 0 }), centre, 1e-6)
    check.near(state:integral(1), coordinates == "spherical" and 4 * pi / 3 or pi, 1e-12)
  end)
end

check.test("cylindrical coordinates in 2D", function()
  local exact = cos(x * x + y - t)
  local boundary =
    { left = { inflow = 0 }, right = { inflow = diff(exact, x) }, all = { value = exact } }
  local state = solve({
    mesh = rothe.mesh.rectangle { cells = 2 },
    coordinates = "cylindrical",
    time = { 0, 1 },
    equations = { u = manufactured(u, exact, 2, { diffusion = 1, boundary = boundary }, 1) },
  }, { tolerance = 1e-5 })
  check.at_most(state.stats.error, 3e-5)
end)

check.test("periodic boundaries survive refinement along one side", function()
  local state = solve({
    mesh = rothe.mesh.rectangle { cells = 4 },
    periodic = { { "left", "right" }, { "bottom", "top" } },
    time = { 0, 0.01 },
    equations = {
      u = { diffusion = 1, initial = cos(2 * pi * x) * cos(2 * pi * y) },
      v = { diffusion = 0.01, initial = x ^ 4 * exp(-60 * x) }, -- asks for cells at the left alone
    },
  }, { tolerance = 1e-6, degree = 6 })
  for _, corner in ipairs { { 0, 0 }, { 1, 0 }, { 0, 1 }, { 1, 1 } } do
    check.near(state:value(u, corner), 0.454041, 2e-6)
  end
  check.near(state:value(v, { 0, 0.3 }) / state:value(v, { 1, 0.3 }), 1, 1e-9)
end)

for _, shape in ipairs { "tetrahedron", "hexahedron" } do
  check.test("a wave goes round a periodic box of shape " .. shape, function()
    local exact = sin(2 * pi * (x + z - t)) * exp(-0.08 * pi * pi * t)
    local state = solve({
      mesh = rothe.mesh.box { y = { 0, 0.3 }, cells = { 6, 3, 6 }, shape = shape },
      periodic = { { "left", "right" }, { "back", "front" }, { "bottom", "top" } },
      time = { 0, 0.3 },
      equations = {
        u = { diffusion = 0.01, velocity = { 1, 0, 0 }, initial = exact, exact = exact },
      },
    }, { degree = 2, adapt = shape == "tetrahedron", tolerance = 2e-2 })
    check.at_most(state.stats.error / state:norm(u), 3e-2)
  end)
end

check.test("a constraint is made consistent and kept", function()
  local first
  local state = solve({
    mesh = rothe.mesh.interval {},
    time = { 0, 0.1 },
    equations = {
      u = { diffusion = 1, initial = sin(pi * x), boundary = zero_ends },
      v = { capacity = 0, source = v - u ^ 2 },
    },
  }, { tolerance = 1e-7, on_step = function(now) first = first or now:norm(v - u ^ 2) end })
  check.near(state:value(v, { 0.5 }), 0.138911, 1e-6)
  check.at_most(first, 1e-6)
end)

check.test("coefficients by region give the layered steady state", function()
  local state = solve {
    mesh = rothe.mesh.rectangle({ cells = 4 }):region("wall", rothe.gt(x, 0.5)),
    time = { 0, 50 },
    equations = {
      u = {
        diffusion = rothe.by_region { wall = 4, all = 1 },
        initial = x,
        boundary = { left = { value = 0 }, right = { value = 1 } },
      },
    },
  }
  check.near(state:value(u, { 0.5, 0.3 }), 0.8, 1e-6)
  check.near(state:integral(u, "wall"), 0.45, 1e-6)
  check.near(state:integral(rothe.by_region { wall = 4, all = 1 } * diff(u, x), "right"), 1.6, 1e-5)
end)

check.test("a run lands on a breakpoint and restarts from it", function()
  local times = {}
  local state = solve({
    mesh = rothe.mesh.interval {},
    time = { 0, 0.4 },
    breakpoints = { 0.3 },
    equations = {
      u = {
        diffusion = 1,
        boundary = { all = { value = rothe.call(function(s) return s < 0.3 and 0 or 1 end, t) } },
      },
    },
  }, { tolerance = 1e-6, on_step = function(now) times[now.time] = true end })
  check.equal(times[0.3], true)
  check.near(state:value(u, { 0.5 }), 1 - 0.474487, 1e-5)
end)

check.test("lumping does not undershoot", function()
  local lowest = { [true] = 0, [false] = 0 }
  for lumping in pairs(lowest) do
    solve({
      mesh = rothe.mesh.interval { cells = 10 },
      time = { 0, 1e-3 },
      equations = {
        u = { diffusion = 1, boundary = { left = { value = 1 }, right = { value = 0 } } },
      },
    }, {
      degree = 1,
      adapt = false,
      step = 1e-5,
      lumping = lumping,
      on_step = function(now)
        for node = 0, 10 do
          lowest[lumping] = math.min(lowest[lumping], now:value(u, { node / 10 }))
        end
      end,
    })
  end
  check.at_least(lowest[true], -1e-10)
  check.at_most(lowest[false], -1e-3)
end)

for _, shape in ipairs { "triangle", "quadrilateral" } do
  check.test(
    "SUPG is consistent on the " .. shape .. ", with a field that moves in time",
    function()
      local exact = (1 + t) * (x * x + x * y)
      local terms = { diffusion = 0.01 * (1 + x), velocity = { 1 + t, x } }
      local state = solve({
        mesh = rothe.mesh.rectangle({ cells = 3, shape = shape }):map { x + 0.2 * x * y, y },
        time = { 0, 1 },
        equations = { u = manufactured(u, exact, 2, terms) },
      }, {
        degree = 2,
        adapt = false,
        tolerance = 1e-10,
        stabilization = { "supg", delta = 0.25 },
      })
      check.at_most(state.stats.error, 1e-8)
    end
  )
end

check.test("SUPG calms a boundary layer, and fades where diffusion rules", function()
  local function wiggle(diffusion, stabilization)
    local state = solve({
      mesh = rothe.mesh.interval { cells = 20 },
      time = { 0, 20 },
      equations = {
        u = { diffusion = diffusion, velocity = { 1 }, source = 1, boundary = zero_ends },
      },
    }, { degree = 1, adapt = false, stabilization = stabilization })
    return state:value(u, { 0.85 })
  end
  check.near(wiggle(1e-4, "supg"), 0.85, 1e-3)
  check.at_least(math.abs(wiggle(1e-4, "none") - 0.85), 0.1)
  check.near(wiggle(10, "supg") / wiggle(10, "none"), 1, 1e-5)
end)

check.test("quadrilaterals are split when the mesh is to adapt", function()
  local problem = {
    mesh = rothe.mesh.rectangle { cells = 2, shape = "quadrilateral" },
    time = { 0, 1 },
    equations = { u = manufactured(u, wave, 2, { diffusion = 1 }) },
  }
  check.equal(solve(problem, { adapt = false }).stats.cells, 4)
  check.equal(solve(problem, { tolerance = 0.1 }).stats.cells, 8)
end)

check.done()
