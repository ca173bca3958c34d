-- The shapes that curve, bend, disk and ball make.
local check = require "check"
local rothe = require "rothe"
local x, y, z, pi = rothe.x, rothe.y, rothe.z, math.pi
local lt, gt, sin, cos = rothe.lt, rothe.gt, rothe.sin, rothe.cos
local u = rothe.fields "u"

local function state_on(mesh, more)
  local problem = { mesh = mesh, time = { 0, 1 }, equations = { u = { diffusion = 1 } } }
  for key, value in pairs(more or {}) do
    problem[key] = value
  end
  return rothe.solve(rothe.problem(problem), { adapt = false, step = 1, degree = 2 })
end

check.test("a disk and a ball are round to rounding", function()
  local disk, ball = rothe.mesh.disk { radius = 3 }, rothe.mesh.ball { radius = 1e-3 }
  check.near(disk.measure / (9 * pi), 1, 1e-13)
  check.near(ball.measure / (4e-9 * pi / 3), 1, 1e-12)
  check.equal(table.concat(ball.boundaries), "surface")
  check.near(state_on(disk):integral(1, "surface"), 6 * pi, 1e-11)
  check.near(state_on(ball):integral(1e6, "surface"), 4 * pi, 1e-7)
  check.near(rothe.mesh.ball { cells = 1 }.measure, 4 * pi / 3, 1e-10)
  check.near(ball:without(lt(x, 0)):without(lt(z, 0)).measure / ball.measure, 1 / 4, 1e-12)
  check.fails(function() rothe.mesh.disk { radius = 0 } end, "radius must be a positive number")
  check.fails(function() rothe.mesh.ball { cells = 1e4 } end, "at most")
end)

check.test("a point on the surface is found, and one just outside is not", function()
  local state = state_on(rothe.mesh.ball {})
  for k = 1, 200 do
    local height, angle = 1 - k / 100, 2.4 * k
    local radius = math.sqrt(1 - height ^ 2)
    local point = { radius * math.cos(angle), radius * math.sin(angle), height }
    check.near(state:value(x + 2 * y + 3 * z, point), point[1] + 2 * point[2] + 3 * height, 1e-11)
  end
  check.fails(function() state:value(u, { 0.6, 0.8001, 0 }) end, "outside the mesh")
end)

check.test("the ends of a curved side slide along the flat ones", function()
  for _, shape in ipairs { "triangle", "quadrilateral" } do
    local mesh = rothe.mesh.rectangle { cells = 4, shape = shape }:curve("top", y - 1.1 - 0.1 * sin(3 * x))
    check.near(mesh.measure, 1.1 + (1 - math.cos(3)) / 30, 1e-12)
    check.near(state_on(mesh):integral(1, "left"), 1.1, 1e-13)
  end
  for _, shape in ipairs { "tetrahedron", "hexahedron" } do
    local dome = rothe.mesh.box { cells = 3, shape = shape }:curve("front", z - 1.2 + 0.2 * (x * x + x * y))
    check.near(dome.measure, 1.2 - 0.2 * (1 / 3 + 1 / 4), 1e-12, shape)
  end
end)

check.test("two curved sides meet on both", function()
  local top, right = y - 1 - 0.2 * x * x, x - 1 - 0.1 * y * y - 0.1 * z
  local mesh = rothe.mesh.box { cells = 2 }:curve("top", top):curve("right", right)
  local state = state_on(mesh)
  check.at_most(state:norm(top, "top") + state:norm(right, "right") + state:norm(z, "back"), 1e-11)
end)

check.test("a square becomes a disk, and a staircase a circle between regions", function()
  local square = rothe.mesh.rectangle { x = { -1, 1 }, y = { -1, 1 }, cells = 8 }
  check.near(square:curve("all", x * x + y * y - 1).measure, pi, 1e-11)
  local block = square:region("core", lt(rothe.max(rothe.abs(x), rothe.abs(y)), 0.5))
  local state = state_on(block:curve("core", x * x + y * y - 0.3))
  check.near(state:integral(1, "core"), 0.3 * pi, 1e-11)
  check.near(state:integral(1), 4, 1e-11)
end)

check.test("cells that a curve folds are mended, or refused with their place", function()
  local thin = rothe.mesh.rectangle { cells = { 3, 20 } }
  local mended = thin:curve("bottom", y - 0.3 * sin(pi * x))
  check.near(mended.measure, 1 - 0.6 / pi, 1e-8) -- a folded cell would count twice
  check.near(thin:curve("top", y - 0.6 - 0.1 * x * x).measure, 0.6 + 0.1 / 3, 1e-11)
  local deep = rothe.mesh.box { cells = { 2, 2, 8 } }:curve("back", z - 0.3 * sin(pi * x) * sin(pi * y))
  check.near(deep.measure, 1 - 1.2 / pi ^ 2, 1e-8)
  check.fails(function() thin:curve("bottom", y - 1.5 * sin(pi * x)) end, "the cell at (", "inside out")
end)

check.test("a bad curve or bend is refused", function()
  local square = rothe.mesh.rectangle { cells = 2 }
  check.fails(function() square:curve("tpo", y - 1) end, "unknown boundary 'tpo'", "top")
  check.fails(function() square:curve("top", x * x + y * y + 1) end, "no point of the curve")
  check.fails(function() square:curve("top", y - rothe.t) end, "may hold only x, y and z")
  check.fails(function() square:curve("top", 1) end, "no point of the curve")
  check.fails(function() rothe.mesh.interval():curve("left", x) end, "1D")
  check.fails(function() square:bend { x, rothe.integral(u) } end, "a bend may hold only")
  check.fails(function() state_on(square:bend { x, y + u }) end, "mesh:bend may hold scalars")
  check.fails(function() square:bend { x } end, "a list of 2 expressions")
  check.fails(function() square:bend { (x - 0.7) ^ 2, y } end, "the cell at (", "inside out")
  check.fails(function() square:bend { x, x } end, "no volume")
  check.fails(function() square:bend { rothe.log(x - 0.5), y } end, "not finite")
  check.fails(function() square:bend { rothe.sqrt(x), y } end, "stretched infinitely")
  check.fails(function() square:bend { rothe.call(math.exp, x), y } end, "Lua function")
end)

check.test("edits keep the curves, in any order", function()
  local disk = rothe.mesh.disk { cells = 2 }
  check.near(disk:map { 2 * x + 5, -y }.measure, 2 * pi, 1e-10)
  check.near(disk:bend { 2 * x, y }:map { x, 3 * y }:bend { x + y * y, y }.measure, 6 * pi, 1e-11)
  check.near(disk:bend { 2 * x, y }:curve("surface", x * x / 4 + y * y - 1.21).measure, 2.42 * pi, 1e-11)
  local state = state_on(disk:bend { x + 3, y }:boundary("far", gt(x, 3)):region("upper", gt(y, 0)))
  check.near(state:integral(1, "far") + state:integral(1, "upper"), 1.5 * pi, 1e-9)
end)

check.test("a rectangle bent into a ring closes by its periodic sides", function()
  local ring = rothe.mesh.rectangle { x = { 1, 2 }, y = { 0, 2 * pi }, cells = { 2, 8 } }
    :bend { x * cos(y), x * sin(y) }
  local exact = y / (x * x + y * y)
  local state = rothe.solve(rothe.problem {
    mesh = ring,
    periodic = { { "bottom", "top" } },
    time = { 0, 1 },
    equations = { u = { capacity = 0, diffusion = 1, exact = exact, boundary = { all = { value = exact } } } },
    method = { tolerance = 1e-6 },
  })
  check.at_most(state.stats.error, 2e-6)
  check.near(state:value(u, { 0, -1.5 }), -1 / 1.5, 1e-5)
end)

check.test("a sphere is a half disk in cylindrical coordinates", function()
  local state = state_on(rothe.mesh.disk {}:without(lt(x, 0)), { coordinates = "cylindrical" })
  check.near(state:integral(1), 4 * pi / 3, 1e-11)
end)

check.test("a boundary and a region of one name can be told apart", function()
  local folder = check.folder()
  check.write(folder .. "/both.lua", [[
    local rothe = require "rothe"
    local mesh = rothe.mesh.rectangle { x = { 0, 4 }, cells = 4 }:region("left", rothe.lt(rothe.x, 2))
    return rothe.problem { mesh = mesh, time = { 0, 1 }, equations = { u = { diffusion = 1 } },
      integrals = { bare = { 1, "left" }, side = { 1, { boundary = "left" } }, part = { 1, { region = "left" } } } }
  ]])
  local _, output, messages = check.rothe("run both.lua --set output=none", folder)
  check.contains(output, "bare = 2\n", "part = 2\n", "side = 1\n")
  check.equal(select(2, messages:gsub("both a region and a boundary", "")), 1)
  local state = state_on(rothe.mesh.rectangle {})
  check.fails(function() state:integral(1, { region = "left" }) end, "unknown region 'left'")
  check.fails(function() state:integral(1, { side = "left" }) end, "{ boundary = name }")
end)

check.done()
