-- The terms and faces of terms.h, and the estimator `residual` that is built on them.
local check = require "check"
local lists = require "rothe.check.lists"
local manufactured = require "manufactured"
local new_subject = require "rothe.check.subject"
local rothe = require "rothe"
local x, y, z, t, mesh = rothe.x, rothe.y, rothe.z, rothe.t, rothe.mesh
local u = rothe.fields "u"

local identities = new_subject(check.build .. "/tests/sdk/identities.so", {})
local bent = mesh.rectangle({ cells = 4 }):bend { x + 0.2 * y ^ 2, y + 0.2 * rothe.sin(2 * x) }

for name, case in pairs {
  intervals = { mesh.interval { cells = 3 } },
  triangles = { mesh.rectangle { cells = 2 } },
  quadrilaterals = {
    mesh.rectangle({ cells = 3, shape = "quadrilateral" }):map { x + x * y / 4, y },
  },
  tetrahedra = { mesh.box { cells = 1 } },
  hexahedra = { mesh.read(check.source .. "/tests/input/samples/solid-hexahedra.msh") },
  ["bent cells"] = { bent },
  ["periodic faces"] = { mesh.rectangle { cells = 3 }, { { "bottom", "top" } } },
} do
  check.test("the terms obey the divergence theorem on " .. name, function()
    local equation = {
      diffusion = 2 + x * u,
      flux = { table.unpack({ u ^ 2, x * u, y }, 1, case[1].dimension) },
      source = u * x,
      initial = x + rothe.sin(2 * math.pi * y) * x * (1 - x) / 4 + (case[2] and 0 or y * z / 8),
      boundary = { all = { value = x } },
    }
    local stated =
      { mesh = case[1], periodic = case[2], time = { 0, 1 }, equations = { u = equation } }
    local bench = identities:bench(stated, { degree = 2, adapt = false, stabilization = "supg" })
    check.at_most(lists.sum(bench:estimate(true)), 1e-8)
  end)
end

local residual = new_subject(check.build .. "/plugins/estimators/residual.so", {})

local function index(grid, degree, terms, coordinates)
  local exact = (1 + t) * rothe.cos(3 * x) * rothe.sin(2 * (grid.dimension > 1 and y or 0) + 1)
  local equation =
    manufactured(u, exact, grid.dimension, terms or { diffusion = 1 }, coordinates and 1)
  local stated =
    { mesh = grid, time = { 0, 1 }, equations = { u = equation }, coordinates = coordinates }
  local bench = residual:bench(stated, { degree = degree, adapt = false, tolerance = 1e-10 })
  for _ = 1, 4 do
    bench:attempt(0.05, true)
    bench:accept()
  end
  bench:attempt(0.05, true)
  return math.sqrt(lists.sum(bench:estimate(false))) / bench:state(1).stats.error
end

-- For odd degrees two terms are each exact.
check.test(
  "on an interval the residual estimate tends to the error, or to sqrt 2 times it",
  function()
    for degree = 1, 4 do
      check.near(
        index(mesh.interval { cells = 64 }, degree),
        degree % 2 == 1 and math.sqrt(2) or 1,
        0.03
      )
    end
  end
)

check.test("it stays between 1.5 and 4 times the error in other settings", function()
  local square = mesh.rectangle { cells = 6 }
  local function growing(value) return 1 + value ^ 2 end
  for degree = 1, 3 do
    check.between(index(mesh.disk {}, degree), 1.5, 4, "disk")
    check.between(index(square:bend { x * (1 + t), y + 0.2 * t * x }, degree), 1.5, 4, "moving")
    check.between(index(square, degree, nil, "cylindrical"), 1.5, 4, "cylinder")
    check.between(
      index(square, degree, { diffusion = growing, capacity = growing }),
      1.5,
      4,
      "nonlinear"
    )
  end
end)

check.done()
