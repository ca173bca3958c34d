-- rothe.explicit, and which terms each part of a split system gets.
local check = require "check"
local rothe = require "rothe"
local x, explicit = rothe.x, rothe.explicit
local u = rothe.fields "u"

local function one_step(integrator, equation)
  equation.initial = equation.initial or 1
  local stated =
    { mesh = rothe.mesh.interval { cells = 1 }, time = { 0, 1 }, equations = { u = equation } }
  return rothe.solve(stated, { integrator = integrator, step = 1, degree = 1, adapt = false })
end

-- What one step of strang makes of u' = z u: two half steps of the SDIRK method if the term is implicit,
-- and if it is explicit, Heun's method between the halves of the balance.
local function implicit_factor(z)
  local gamma = 1 - math.sqrt(0.5)
  return ((1 + (1 - 2 * gamma) * z / 2) / (1 - gamma * z / 2) ^ 2) ^ 2
end
local function explicit_factor(z) return 1 + z + z ^ 2 / 2 + z ^ 3 / 4 end

check.test("marked terms are explicit, wherever the mark stands", function()
  local function factor(source) return one_step("strang", { source = source }):integral(u) end
  check.near(factor(-1.5 * u), implicit_factor(-1.5), 1e-13)
  for _, source in ipairs {
    explicit(-1.5 * u),
    -1.5 * explicit(u),
    explicit(-3) * u / 2,
    explicit(-u) - explicit(explicit(u) / 2),
    -1.5 * rothe.log(rothe.exp(explicit(u))),
    rothe.where(rothe.lt(x, 2), explicit(-1.5 * u), u),
    rothe.by_region { all = explicit(-1.5 * u) },
    rothe.diff(explicit(-0.75 * u ^ 2), u),
  } do
    check.near(factor(source), explicit_factor(-1.5), 1e-13)
  end
end)

check.test("an inflow can be marked", function()
  local boundary = { all = { inflow = explicit(-0.75 * u) } }
  check.near(one_step("strang", { boundary = boundary }):integral(u), explicit_factor(-1.5), 1e-13)
end)

check.test("without marks, a nonlinear source is explicit", function()
  local function value(source) return one_step("ark", { source = source }):integral(u) end
  check.near(value(-u ^ 2), value(explicit(-u ^ 2)), 1e-14)
  check.at_least(math.abs(value(-u ^ 2) - value(-u ^ 2 + explicit(1e-30))), 1e-5)
end)

check.test("imex leaves a marked term out of its matrix", function()
  local function value(source)
    return one_step({ "imex", order = 1 }, { source = source }):integral(u)
  end
  check.near(value(-3 * u), 1 / 4, 1e-13)
  check.near(value(-u + explicit(-2 * u)), (1 - 2) / 2, 1e-13)
end)

local function everywhere_marked(mark)
  return {
    mesh = rothe.mesh.interval { cells = 8 },
    time = { 0, 0.2 },
    equations = {
      u = {
        capacity = mark(2),
        diffusion = 0.1 + mark(0.01 * u ^ 2),
        flux = mark(x * u),
        velocity = 0.3 + mark(0.2),
        source = mark(u) * (1 - u) + x,
        initial = mark(rothe.cos(x)),
        boundary = { left = { value = mark(1 + rothe.t) }, right = { inflow = mark(-u) + 0.5 } },
      },
    },
    method = {
      degree = 2,
      adapt = false,
      stabilization = { "supg", delta = 0.1 },
      tolerance = 1e-9,
    },
  }
end

check.test("the parts add up to the whole, and other integrators ignore the marks", function()
  local plain = rothe.solve(everywhere_marked(function(e) return e end), { integrator = "radau" })
  for integrator, bound in pairs { radau = 1e-14, ark = 1e-7, strang = 1e-6 } do
    local marked = rothe.solve(everywhere_marked(explicit), { integrator = integrator })
    check.at_most(marked:distance(plain), bound, integrator)
  end
  check.equal(plain:integral(explicit(u)), plain:integral(u))
end)

check.test("the balance of strang keeps a steady state", function()
  local stated = {
    mesh = rothe.mesh.interval { cells = 8 },
    time = { 0, 1 },
    equations = {
      u = {
        diffusion = 1,
        source = explicit(2 + x * (1 - x) - u),
        initial = x * (1 - x),
        exact = x * (1 - x),
        boundary = { all = { value = 0 } },
      },
    },
  }
  local method = { integrator = "strang", step = 0.25, degree = 2, adapt = false }
  check.at_most(rothe.solve(stated, method).stats.error, 1e-13)
end)

check.done()
