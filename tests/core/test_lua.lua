-- Expressions, meshes and states from Lua.
local check = require "check"
local rothe = require "rothe"
local x, y, t = rothe.x, rothe.y, rothe.t
local u = rothe.fields "u"

local square = rothe.mesh.rectangle { x = { 0, 2 }, cells = { 4, 2 } }
local function resting(mesh)
  return rothe.problem { mesh = mesh, time = { 0, 0.5 }, equations = { u = { initial = x * x + y } } }
end
local state = rothe.solve(resting(square))
local function at(e, position) return state:value(e, { position or 0.3, 0.7 }) end

check.test("functions agree with Lua's, and their derivatives with differences", function()
  local references = {
    sinh = function(a) return (math.exp(a) - math.exp(-a)) / 2 end,
    cosh = function(a) return (math.exp(a) + math.exp(-a)) / 2 end,
    tanh = function(a) return 1 - 2 / (math.exp(2 * a) + 1) end,
    erf = function() return 0.328626759459127 end,
    erfc = function() return 1 - 0.328626759459127 end,
  }
  for name in ("exp log sqrt abs sin cos tan sinh cosh tanh atan erf erfc"):gmatch "%S+" do
    local e = rothe[name](x)
    check.near(at(e), (references[name] or math[name])(0.3), 1e-14, name)
    check.near(rothe[name](0.3), at(e), 1e-14, name)
    check.near(at(rothe.diff(e, x)), (at(e, 0.3 + 1e-6) - at(e, 0.3 - 1e-6)) / 2e-6, 1e-8, name)
  end
end)

check.test("operators, comparisons and choices", function()
  check.near(
    at(-x ^ 3 / (2 - y) + 2 ^ x * x ^ -2 - x ^ 1.5),
    -0.027 / 1.3 + 2 ^ 0.3 / 0.09 - 0.3 ^ 1.5,
    1e-13
  )
  check.equal(
    at(rothe.lt(x, y) + 2 * rothe.gt(x, y) + 4 * rothe.le(t, 0.5) + 8 * rothe.ge(t, 0.6)),
    5
  )
  check.near(at(rothe.min(x, y, 0.5) + rothe.max(x, y)), 1, 1e-15)
  check.equal(at(rothe.where(rothe.gt(x, 1), rothe.log(x - 1), 7)), 7)
  check.near(at(rothe.call(math.atan, x, y)), math.atan(0.3, 0.7), 1e-15)
  check.equal(x * y + 1 == 1 + y * x, true)
end)

check.test("a table is piecewise linear, and constant beyond its ends", function()
  local ramp = rothe.table(x, { 0.2, 1, 1, 1.5 }, { 1, 5, 0, 1 })
  for position, value in pairs { [0.1] = 1, [0.6] = 3, [1.25] = 0.5, [1.9] = 1 } do
    check.near(at(ramp, position), value, 1e-14)
  end
  check.near(at(rothe.diff(ramp, x), 0.6), 5, 1e-14)
  check.fails(function() rothe.table(x, { 1, 0 }, { 0, 0 }) end, "must ascend")
end)

check.test("a state has values, integrals and norms", function()
  check.equal(state.time, 0.5)
  check.near(at(u * t + rothe.diff(u, x)), 0.79 * 0.5 + 0.6, 1e-12)
  check.near(state:integral(u), 8 / 3 + 1, 1e-12)
  check.near(state:integral(u, "top"), 8 / 3 + 2, 1e-12)
  check.near(state:integral(1, "all"), 6, 1e-12)
  check.near(state:norm(x), math.sqrt(8 / 3), 1e-12)
  check.equal(state.stats.error, nil)
  check.fails(function() state:integral(u, "tpo") end, "did you mean 'top'")
  check.fails(function() state:value(u, { 3, 0 }) end, "outside the mesh")
end)

check.test("a difference that is exactly zero stays so under a root and in a condition", function()
  local a, b = rothe.fields("a", "b")
  local level = rothe.solve(rothe.problem {
    mesh = rothe.mesh.rectangle { cells = 2 },
    time = { 0, 1 },
    equations = { a = { initial = 0.7 }, b = { initial = 0.7 } },
  })
  for _, zero in ipairs { 0.1 * a - 0.1 * b, 1.7 * (0.3 * (a - b)) + 1.1 * (a - b) } do
    check.equal(level:integral(rothe.sqrt(zero) + rothe.gt(zero, 0)), 0)
  end
end)

check.test("editing a mesh gives a new one", function()
  local notched = square
    :without(rothe.gt(x, 1) * rothe.gt(y, 0.5))
    :boundary("notch", rothe.ge(x, 1) * rothe.ge(y, 0.5))
  local edited = notched:region("west", rothe.lt(x, 1))
  check.equal(square.cells .. " " .. edited.cells .. " " .. edited.dimension, "16 12 2")
  check.near(edited.measure, 1.5, 1e-14)
  local result = rothe.solve(resting(edited))
  check.near(result:integral(1, "notch"), 1.5, 1e-13)
  check.near(result:integral(1, "west"), 1, 1e-13)
  check.fails(function() square:boundary("nowhere", rothe.gt(x, 5)) end, "no boundary face")
  check.fails(function() square:without(1) end, "no cells")
end)

check.test("periodic boundaries must match", function()
  local function join(mesh, pair)
    rothe.solve(
      rothe.problem { mesh = mesh, periodic = { pair }, time = { 0, 1 }, equations = { u = {} } }
    )
  end
  check.fails(function() join(square, { "left", "top" }) end, "cannot be periodic")
  check.fails(function() join(square, { "bottom", "top" }) end, "three cells")
end)

check.test("on_step sees each step, may stop the run, and passes on its errors", function()
  local seen = {}
  local stopped = rothe.solve(resting(square), {
    step = 0.1,
    on_step = function(now)
      seen[#seen + 1] = now
      return #seen < 3
    end,
  })
  check.near(stopped.time, 0.3, 1e-15)
  check.near(seen[1].time, 0.1, 1e-15)
  check.near(seen[1]:integral(u), 11 / 3, 1e-12)
  local own = {}
  check.equal(
    select(2, pcall(rothe.solve, resting(square), { on_step = function() error(own) end })),
    own
  )
end)

check.test("the bounds on steps and unknowns hold", function()
  local lengths = {}
  rothe.solve(resting(square), {
    first_step = 1e-3,
    max_step = 0.05,
    on_step = function(now) lengths[#lengths + 1] = now.stats.step end,
  })
  check.near(lengths[1], 1e-3, 1e-5)
  check.at_most(math.max(table.unpack(lengths)), 0.05 * (1 + 1e-9))
  check.fails(
    function() rothe.solve(check.problem "pulse", { max_dofs = 300, tolerance = 1e-6 }) end,
    "max_dofs = 300"
  )
end)

check.test("an expression may not be nested without limit", function()
  check.fails(function()
    local e = x
    for _ = 1, 20000 do
      e = rothe.sin(e)
    end
  end, "10000 deep")
end)

check.done()
