-- Fields that live in some regions or on a boundary, against exact solutions.
local check = require "check"
local rothe = require "rothe"
local x, y, z, t = rothe.x, rothe.y, rothe.z, rothe.t
local diff, lt, gt, by_region, exp = rothe.diff, rothe.lt, rothe.gt, rothe.by_region, rothe.exp
local u, v = rothe.fields("u", "v")

local function solve(problem, method) return rothe.solve(rothe.problem(problem), method) end
local function halves(mesh) return mesh:region("a", lt(x, 0.5)):region("b", gt(x, 0.5)) end
local function heat(e)
  return diff(e, t) - diff(diff(e, x), x) - diff(diff(e, y), y) - diff(diff(e, z), z)
end

local meshes = {
  rothe.mesh.interval { cells = 2 },
  rothe.mesh.rectangle { cells = 2 },
  rothe.mesh.box { cells = 2 },
}

local function equation(exact, terms)
  terms.diffusion, terms.initial, terms.exact = 1, exact, exact
  terms.source = heat(exact) + (terms.source or 0)
  terms.boundary = terms.boundary or {}
  terms.boundary.all = { value = exact }
  return terms
end

for dimension, mesh in ipairs(meshes) do
  local across = (dimension > 1 and y or 0) + (dimension > 2 and z / 2 or 0)
  local wave, swell = 2 + rothe.sin(3 * x + 2 * across - t), rothe.cos(2 * x - across) * exp(-t)
  local method = { tolerance = 10 ^ (dimension - 6), control = "global" }
  local function judge(equations)
    local stats =
      solve({ mesh = halves(mesh), time = { 0, 0.3 }, equations = equations }, method).stats
    check.at_most(stats.error, 2.5 * method.tolerance) -- the norm of u is about 2
    check.between(stats.estimated_error / stats.error, 0.6, 1.6)
  end

  check.test(
    ("a field in a region reacts with one that lives everywhere in %dD"):format(dimension),
    function()
      local rate = u * v - wave * swell
      judge {
        u = equation(
          wave,
          { region = "a", source = -rate, boundary = { b = { inflow = diff(wave, x) + wave - u } } }
        ),
        v = equation(swell, { source = by_region { a = rate, b = 0 } }),
      }
    end
  )

  check.test(
    ("conditions at an edge hold the fields of both sides in %dD"):format(dimension),
    function()
      judge {
        u = equation(
          wave,
          { region = "a", boundary = { b = { value = v * v + wave - swell ^ 2 } } }
        ),
        v = equation(
          swell,
          { region = "b", boundary = { a = { inflow = diff(wave - u, x) - diff(swell, x) } } }
        ),
      }
    end
  )
end

check.test("a field costs unknowns only where it lives", function()
  local function unknowns(region)
    return solve({
      mesh = rothe.mesh.rectangle { cells = 10 }:region("strip", lt(x, 0.1)),
      time = { 0, 0.01 },
      equations = { u = { diffusion = 1 }, v = { diffusion = 1, region = region } },
    }, { adapt = false, degree = 2 }).stats.dofs
  end
  check.equal(unknowns "strip", 21 * 21 + 3 * 21)
  check.equal(unknowns { "top", "left" }, 21 * 21 + 41)
end)

for dimension, mesh in pairs { [2] = rothe.mesh.disk {}, [3] = rothe.mesh.ball {} } do
  check.test(("a field diffuses along a round boundary in %dD"):format(dimension), function()
    local exact = 1 + x * y * exp(-2 * dimension * t) -- a spherical harmonic of degree 2
    local state = solve({
      mesh = mesh,
      time = { 0, 0.2 },
      equations = { v = { region = "surface", diffusion = 1, initial = exact, exact = exact } },
    }, { tolerance = 1e-3 })
    check.at_most(state.stats.error, 5e-3)
    check.near(state:integral(v), 2 * (dimension - 1) * math.pi, 1e-4)
    local point = { 0.6, 0.8, dimension == 3 and 0 or nil }
    check.near(state:value(v, point), 1 + 0.48 * math.exp(-0.4 * dimension), 5e-3)
  end)
end

check.test("a field on a boundary takes a value at its rim", function()
  local exact = rothe.sin(math.pi * y / 2) * exp(-math.pi ^ 2 / 4 * t)
  local state = solve({
    mesh = meshes[2],
    time = { 0, 0.3 },
    equations = {
      v = {
        region = "left",
        diffusion = 1,
        initial = exact,
        exact = exact,
        boundary = { bottom = { value = 0 } },
      },
    },
  }, { tolerance = 1e-5 })
  check.at_most(state.stats.error, 2e-5)
end)

local function adsorption(mesh)
  local rate, initial = 10 * u * (1 - v) - v, x + (mesh.dimension > 1 and y or 0.5)
  return {
    mesh = mesh,
    time = { 0, 50 },
    equations = {
      u = { diffusion = 1, initial = initial, boundary = { left = { inflow = -rate } } },
      v = { region = "left", diffusion = 0.1, source = rate },
    },
  }
end

check.test("what a wall adsorbs leaves the cells", function()
  for dimension, mesh in ipairs(meshes) do
    local state = solve(adsorption(mesh), { tolerance = 10 ^ (dimension - 5) })
    check.near(state:integral(v), (21 - math.sqrt(41)) / 20, 10 ^ (dimension - 5))
    check.near(state:integral(u) + state:integral(v), 1, 1e-6)
  end
end)

local cell = [[
  SetFactory("OpenCASCADE"); Circle(1) = {0, 0, 0, 1}; Circle(2) = {0, 0, 0, 2};
  Curve Loop(1) = {1}; Curve Loop(2) = {2}; Plane Surface(1) = {1}; Plane Surface(2) = {2, 1};
  Physical Surface("core") = {1}; Physical Surface("shell") = {2};
  Physical Curve("membrane") = {1}; Physical Curve("wall") = {2}; Mesh.MeshSizeMax = 0.8;]]

check.test("named faces inside carry a field, an interface and a condition", function()
  local mesh, inside, outside = rothe.mesh.gmsh(cell), rothe.side(u, "core"), rothe.side(u, "shell")
  local observed = solve({
    mesh = mesh,
    time = { 0, 30 },
    equations = {
      u = {
        diffusion = 1,
        initial = by_region { core = 1 + x, shell = 0 },
        interface = { { "core", "shell", flux = inside - 2 * outside } },
      },
      v = { region = "membrane", diffusion = 1, source = inside - v, initial = y },
    },
    integrals = { jump = { (inside - outside) / (2 * math.pi), "membrane" } },
    probes = { bound = { v, { 0.707107, 0.707107 } } },
  }, { tolerance = 1e-2 }):observed()
  check.near(observed.jump, 0.2, 1e-3)
  check.near(observed.bound, 0.4, 1e-3)
  local exact = rothe.log(x * x + y * y)
  local boundary = { membrane = { value = 0 }, wall = { inflow = 1 } }
  local state = solve({
    mesh = mesh,
    time = { 0, 1 },
    equations = { u = { region = "shell", diffusion = 1, initial = exact, boundary = boundary } },
  }, { tolerance = 1e-3 })
  check.near(state:value(rothe.inflow(u, "core")), -4 * math.pi, 1e-2)
end)

check.test("a point source feeds a field only where that lives", function()
  local function problem(place)
    local source = rothe.delta { place }
    return {
      mesh = halves(meshes[1]),
      time = { 0, 0.1 },
      equations = {
        u = { region = "a", diffusion = 1, source = source },
        v = { region = "b", diffusion = 1, source = source },
      },
    }
  end
  local on_edge = solve(problem(0.5), { tolerance = 1e-2 })
  check.near(on_edge:integral(u), 0.1, 1e-9)
  check.near(on_edge:integral(v), 0.1, 1e-9)
  check.at_most(on_edge.stats.imbalance, 1e-9)
  check.fails(function() solve(problem(0.7)) end, "(0.7, 0, 0) lies where u does not live")
  local apart = problem(0.5)
  apart.scalars = {
    together = { source = rothe.at(u + 2 * v, { 0.5 }) },
    singly = { source = rothe.at(u, { 0.5 }) + 2 * rothe.at(v, { 0.5 }) },
  }
  local together, singly = rothe.fields("together", "singly")
  apart.values = { together = together, singly = singly }
  local scalars = solve(apart, { tolerance = 1e-2 }):observed()
  check.at_least(scalars.singly, 3 * 0.1 ^ 2, "more than the mean of each field gives")
  check.near(scalars.together, scalars.singly, 1e-12)
end)

check.test("a field that is used where it does not live is refused", function()
  local function stated(equations, more)
    local problem = more or {}
    problem.mesh, problem.time, problem.equations = halves(meshes[1]), { 0, 1 }, equations
    return function() return solve(problem) end
  end
  local in_a = { region = "a", initial = 1 }
  check.fails(
    stated { u = in_a, v = { source = u } },
    "source of v holds u in region b",
    "by_region"
  )
  check.fails(
    stated { u = in_a, v = { boundary = { right = { inflow = u } } } },
    "inflow of v",
    "boundary right"
  )
  check.fails(stated { u = { region = "left" }, v = { source = u } }, "only on its own boundary")
  check.fails(stated { u = { region = "a", boundary = { right = { value = 0 } } } }, "no edge")
  check.fails(stated { u = { boundary = { a = { value = 0 } } } }, "lives on both sides")
  check.fails(stated { u = { region = { "a", "right" } } }, "not in both")
  check.fails(stated { u = { region = "c" } }, "unknown region or boundary 'c'")
  check.fails(stated { u = { region = "a", source = by_region { b = 1 } } }, "no value in region a")
  check.fails(
    stated({ u = in_a }, { probes = { far = { u, { 0.7 } } } }),
    "(0.7, 0, 0)",
    "does not live"
  )
  check.fails(
    stated({ u = in_a }, { integrals = { far = { u, "b" } } }),
    "integral holds u in region b"
  )
  check.fails(
    stated({ u = in_a }, { method = { transfer = "projection" } }),
    "live in regions",
    "enriched"
  )
  local state = stated { u = { region = "a", initial = by_region { a = 3 } } }()
  check.near(state:value(u, { 0.5 }), 3, 1e-12)
  check.near(state:integral(u), 1.5, 1e-12)
  check.fails(function() return state:value(u, { 0.6 }) end, "does not live")
end)

check.done()
