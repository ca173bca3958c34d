-- Integrands that jump, kink or peak inside a cell, against their exact integrals.
local check = require "check"
local rothe = require "rothe"
local x, y, z, pi = rothe.x, rothe.y, rothe.z, math.pi
local abs, exp, gt, lt, max, sqrt = rothe.abs, rothe.exp, rothe.gt, rothe.lt, rothe.max, rothe.sqrt
local u = rothe.fields "u"

-- A state on a fixed mesh in which u is the given quadratic.
local function state_on(mesh, field)
  return rothe.solve(rothe.problem {
    mesh = mesh,
    time = { 0, 1 },
    equations = { u = { initial = field } },
    method = { adapt = false, degree = 2, tolerance = 1e-6, step = 1 },
  })
end

local function expect_integrals(kind, state, cases)
  for _, case in ipairs(cases) do
    local name, integrand, exact = table.unpack(case)
    check.test(("%s on %s"):format(name, kind), function()
      check.near(state:integral(integrand, case.over) / exact, 1, case.within or 1e-7)
    end)
  end
end

local a, b, c = 0.3137, 0.6071, 0.4463 -- a place that no mesh knows
local square, cube = (x - a) ^ 2 + (y - b) ^ 2, (x - a) ^ 2 + (y - b) ^ 2 + (z - c) ^ 2

expect_integrals("intervals", state_on(rothe.mesh.interval { cells = 3 }, x * x), {
  { "a step", lt(x, a) * x, a * a / 2 },
  { "a thin layer", lt(abs(x - a), 1e-7), 2e-7 },
  { "a kink", abs(x - a), (a * a + (1 - a) ^ 2) / 2 },
  { "stripes", gt(rothe.sin(200 * pi * x), 0.5), 1 / 3 },
  { "a table", rothe.table(x, { 0.1, 0.11, 0.11, 0.12 }, { 0, 2, 1, 0 }), 0.015 },
  { "a bell", exp(-((x - a) / 1e-5) ^ 2), 1e-5 * math.sqrt(pi) },
  { "a soliton", 1 / rothe.cosh((x - a) / 1e-4) ^ 2, 2e-4 },
  { "a smooth step", rothe.tanh((x - a) / 1e-4), 1 - 2 * a },
  { "a resonance", 1e-5 / (1e-10 + (x - a) ^ 2), math.atan(a / 1e-5) + math.atan((1 - a) / 1e-5) },
  { "a root", sqrt(x), 2 / 3 },
  { "a level of the field", gt(u, 0.5), 1 - math.sqrt(0.5) },
  { "a level of the gradient", gt(rothe.diff(u, x), 0.5) * u, (1 - 0.25 ^ 3) / 3 },
})

local lens = 2 * 0.04 * math.acos(0.25) - 0.05 * math.sqrt(0.15) -- radii 0.2, centres 0.1 apart
for _, shape in ipairs { "triangle", "quadrilateral" } do
  expect_integrals(shape .. "s", state_on(rothe.mesh.rectangle { cells = 3, shape = shape }, square), {
    { "a disk", lt(square, 0.09), 0.09 * pi },
    { "a disk that touches cells", lt((x - 0.5) ^ 2 + (y - 0.5) ^ 2, 1 / 36), pi / 36 },
    { "a tiny disk", lt(sqrt(square), 1e-5), 1e-10 * pi },
    { "a thin ring", lt(abs(sqrt(square) - 0.2), 1e-6), 0.8e-6 * pi },
    { "a small square", lt(max(abs(x - a), abs(y - b)), 1e-3), 4e-6 },
    { "a diamond", lt(abs(x - a) + abs(y - b), 0.01), 2e-4 },
    { "a half disk", lt(square, 0.01) * gt(x - a, 2 * (y - b)), 0.005 * pi },
    { "a lens", lt(square, 0.04) * lt((x - a - 0.1) ^ 2 + (y - b) ^ 2, 0.04), lens },
    { "a kink of a jump", max(rothe.where(lt(square, 0.01), x - a, -1), 0), 2e-3 / 3 },
    { "a wavy layer", lt(y, b + 0.1 * rothe.sin(8 * pi * x)), b },
    { "a cone", max(0.1 - sqrt(square), 0), 1e-3 * pi / 3 },
    { "a dome", sqrt(max(0.01 - square, 0)), 2e-3 * pi / 3, within = 1e-4 },
    { "a bell", exp(-square / 1e-8), 1e-8 * pi },
    { "a ridge", exp(-((x + 0.2 * y - 0.5) / 1e-4) ^ 2), 1e-4 * math.sqrt(pi) },
    { "a level of the field", lt(u, 0.04) * u, 0.0008 * pi },
    { "a strip of a side", lt(abs(x - a), 1e-4), 2e-4, over = "top" },
  })
end

for _, shape in ipairs { "tetrahedron", "hexahedron" } do
  expect_integrals("a cube of " .. shape .. " cells", state_on(rothe.mesh.box { cells = 2, shape = shape }, cube), {
    { "a ball", lt(cube, 0.09), 0.036 * pi },
    { "a tiny ball", lt(cube, 1e-8), 4e-12 * pi / 3 },
    { "a small cube", lt(abs(x - a), 0.01) * lt(abs(y - b), 0.01) * lt(abs(z - c), 0.01), 8e-6 },
    { "a short rod", lt(square, 1e-4) * lt(z, c), 1e-4 * pi * c, within = 1e-6 },
    { "a bell", exp(-cube / 1e-6), 1e-9 * pi ^ 1.5, within = 1e-6 },
    { "a level of the field", lt(u, 0.09), 0.036 * pi },
    { "a spot on a side", exp(-square / 1e-6), 1e-6 * pi, over = "front" },
    { "a disk on a side", lt(square, 0.01), 0.01 * pi, over = "back" },
  })
end

check.done()
