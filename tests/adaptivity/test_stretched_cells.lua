-- Layers and thin bodies with the defaults, against exact solutions. TABLE=1 prints the figures of
-- docs/methods/adaptivity.md.
local check = require "check"
local manufactured = require "manufactured"
local rothe = require "rothe"
local x, y, z, t, exp, pi = rothe.x, rothe.y, rothe.z, rothe.t, rothe.exp, math.pi
local u = rothe.fields "u"

local function problem(mesh, exact, terms, finish, periodic)
  return rothe.problem {
    mesh = mesh,
    time = { 0, finish or 1 },
    periodic = periodic,
    equations = { u = manufactured(u, exact, mesh.dimension, terms) },
  }
end

local function holds(name, stated, tolerance, most_unknowns)
  check.test(name, function()
    local state = rothe.solve(stated, { tolerance = tolerance })
    local ratio = state.stats.error / (tolerance * state:norm(u))
    if os.getenv "TABLE" then
      local solved, plain =
        pcall(rothe.solve, stated, { tolerance = tolerance, refiner = "bisection", max_dofs = 1e5 })
      local rival = solved and plain.stats.max_dofs or "over 100000"
      print(
        ("# %d unknowns (%s), error / tolerance %.2f"):format(state.stats.max_dofs, rival, ratio)
      )
    end
    check.at_most(ratio, 2, "error / tolerance")
    check.at_most(state.stats.max_dofs, most_unknowns, "unknowns")
  end)
end

local square = rothe.mesh.rectangle {}

-- The thinner one is stabilised by SUPG, which must take the cells' length along the stream.
for _, width in ipairs { 1e-4, 1e-6 } do
  local exact = (1 + t) * rothe.sin(pi * y) * (1 - exp((x - 1) / width))
  local terms = { diffusion = width, velocity = { 1, 0 } }
  holds(("an outflow layer of width %g"):format(width), problem(square, exact, terms), 1e-4, 15000)
end

local function decay(width)
  return { diffusion = width ^ 2, source = function(v) return -v end }
end

local corner = (1 + t) * (1 - exp(-x / 1e-4)) * (1 - exp(-y / 1e-4))
holds("two reaction layers that meet", problem(square, corner, decay(1e-4)), 1e-4, 12000)

local cubic = { diffusion = 1e-8, source = function(v) return -v * (1 + v * v) end }
holds("the layers of a nonlinear reaction", problem(square, corner, cubic), 1e-4, 15000)

local rim = (1 + t) * (1 - exp((x * x + y * y - 1) / 2e-3))
holds("a layer on a curved wall", problem(rothe.mesh.disk {}, rim, decay(1e-3)), 1e-4, 15000)

local front = (1 - rothe.tanh((0.8 * x + 0.6 * y - 0.4 - t / 2) / 8e-3)) / 2
local burgers = { diffusion = 2e-3, flux = function(v) return { 0.4 * v * v, 0.3 * v * v } end }
holds("an oblique front that moves", problem(square, front, burgers, 0.1), 1e-4, 9000)

local ring = decay(1e-3)
local wavy = (1 + t) * (2 + rothe.sin(2 * pi * x)) * (1 - exp(-y / 1e-3))
ring.boundary = { bottom = { value = wavy }, top = { value = wavy } }
holds(
  "a layer across periodic sides",
  problem(square, wavy, ring, 1, { { "left", "right" } }),
  1e-4,
  9000
)

local wall = (1 + t) * (1 + y * z) * (1 - exp(-x / 1e-3))
holds("a layer in 3D", problem(rothe.mesh.box { cells = 2 }, wall, decay(1e-3)), 1e-3, 12000)

-- A spot is heated from nothing. No face holds a value, so nothing damps an error along the body.
local function thin(mesh, square_of_distance)
  local spot = t * exp(-square_of_distance / 0.08 ^ 2)
  return problem(mesh, spot, { diffusion = 1e-2, boundary = {} })
end
local along, across = { -0.5, 0.5 }, { 0, 1e-3 }
holds("a strip", thin(rothe.mesh.rectangle { x = along, y = across }, x * x), 1e-4, 1000)
holds("a rod", thin(rothe.mesh.box { x = across, y = across, z = along }, z * z), 1e-3, 3000)
holds(
  "a sheet",
  thin(rothe.mesh.box { x = along, y = across, z = along }, x * x + z * z),
  3e-3,
  9000
)

local skin = (1 + t) * rothe.cos(3 * x) * exp(-y / 1e-4)
local strip = rothe.mesh.rectangle { x = along, y = across }
holds("a layer across a strip", problem(strip, skin, { diffusion = 1 }), 1e-4, 15000)

check.test("a smooth problem keeps its cells' shapes", function()
  local mode = exp(-t) * rothe.sin(3 * pi * x) * rothe.sin(2 * pi * y)
  local smooth = problem(square, mode, { diffusion = 1 })
  check.equal(
    rothe.solve(smooth).stats.error,
    rothe.solve(smooth, { refiner = "bisection" }).stats.error
  )
end)

check.test("a spot in a body that diffusion hardly enters is no layer", function()
  local spot = t * exp(-((x - 0.5) ^ 2 + (y - 0.5) ^ 2) / 0.05 ^ 2)
  local heated = problem(square, spot, { diffusion = 1e-5, boundary = {} })
  local plain = rothe.solve(heated, { refiner = "bisection" })
  check.equal(rothe.solve(heated).stats.error, plain.stats.error)
end)

check.test("an estimator without a surplus keeps the cells' shapes", function()
  local mild = problem(square, (1 + t) * (1 - exp(-x / 0.015)), decay(0.015))
  local function error_with(refiner)
    return rothe.solve(mild, { estimator = "recovery", refiner = refiner }).stats.error
  end
  check.equal(error_with(nil), error_with "bisection")
end)

check.done()
