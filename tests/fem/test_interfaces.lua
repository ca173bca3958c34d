-- Fields that jump between regions, against exact solutions.
local check = require "check"
local rothe = require "rothe"
local x, y, z, t, pi = rothe.x, rothe.y, rothe.z, rothe.t, math.pi
local diff, side, lt, gt, by_region = rothe.diff, rothe.side, rothe.lt, rothe.gt, rothe.by_region
local u, v = rothe.fields("u", "v")

local function solve(problem, method) return rothe.solve(rothe.problem(problem), method) end
local function halves(mesh) return mesh:region("a", lt(x, 0.5)):region("b", gt(x, 0.5)) end
local function laplacian(e) return diff(diff(e, x), x) + diff(diff(e, y), y) + diff(diff(e, z), z) end

-- At x = 1/2 the values are 2 g and g, and g flows from a to b.
local function layers(mesh, g, law)
  local s = x - 0.5
  local exact = by_region { a = g * (2 - s + s * s), b = g * (1 - 4 * s) }
  local diffusion = by_region { a = 1, b = 0.25 }
  law[1], law[2] = "a", "b"
  return {
    mesh = halves(mesh),
    time = { 0, 0.5 },
    equations = {
      u = {
        diffusion = diffusion,
        source = diff(exact, t) - diffusion * laplacian(exact),
        initial = exact,
        exact = exact,
        interface = { law },
        boundary = { all = { value = exact } },
      },
    },
  }
end

local laws = {
  conductance = function() return { conductance = 1 } end,
  ratio = function() return { ratio = 2 } end,
  ["a ratio that holds the field"] = function(g) return { ratio = 1 + side(u, "b") / g } end,
  ["a flux"] = function(g) return { flux = side(u, "a") ^ 2 / (4 * g) } end,
  ["a flux that holds a gradient"] = function()
    return { flux = side(u, "a") - 2 * side(u, "b") - side(diff(u, x), "b") / 4 }
  end,
}

local meshes = {
  intervals = rothe.mesh.interval { cells = 2 },
  triangles = rothe.mesh.rectangle { cells = 2 },
  quadrilaterals = rothe.mesh.rectangle { cells = 2, shape = "quadrilateral" },
  tetrahedra = rothe.mesh.box { cells = 2 },
}

for name, law in pairs(laws) do
  check.test(name .. " gives a solution that the elements hold", function()
    local g = (1 + t) * (2 + y + z)
    for cells, mesh in pairs(meshes) do
      local state = solve(layers(mesh, g, law(g)), { degree = 3, adapt = false, tolerance = 1e-8 })
      check.at_most(state.stats.error, 1e-7, cells)
    end
  end)

  check.test(name .. " meets the tolerance, and knows its error", function()
    local g = 2 + rothe.sin(5 * y - 3 * t)
    local method = { tolerance = 1e-4, degree = 2, control = "estimate" }
    local stats = solve(layers(meshes.triangles, g, law(g)), method).stats
    check.at_most(stats.error, 1e-3)
    check.between(stats.estimated_error / stats.error, 0.7, 1.5)
  end)
end

check.test("hexahedra have interfaces", function()
  local mesh = rothe.mesh.box { cells = 2, shape = "hexahedron" }
  local problem = layers(mesh, 1 + t, laws["a flux that holds a gradient"]())
  check.at_most(solve(problem, { degree = 2, adapt = false, tolerance = 1e-8 }).stats.error, 1e-7)
end)

local function release(mesh, law)
  law[1], law[2] = "a", "b"
  return {
    mesh = mesh,
    time = { 0, 0.05 },
    equations = {
      u = {
        capacity = by_region { a = 2, b = 1 },
        diffusion = by_region { a = 1, b = 0.25 },
        initial = by_region { a = 1 + y, b = 0 },
        interface = { law },
      },
    },
  }
end

check.test("nothing is lost at an interface while the mesh adapts", function()
  for _, law in ipairs { { ratio = 4 }, { conductance = 3 }, { flux = side(u, "a") ^ 2 } } do
    local state = solve(release(halves(rothe.mesh.rectangle { cells = 2 }), law), { tolerance = 1e-2 })
    check.near(state:integral(by_region { a = 2, b = 1 } * u), 1.5, 1e-9)
    check.at_least(state:integral(u, "b"), 0.01)
  end
end)

check.test("two half lines in contact share out a substance by the ratio", function()
  local problem = release(halves(rothe.mesh.interval { x = { -2, 3 }, cells = 2 }), { ratio = 4 })
  problem.probes = { jump = { side(u, "a") - side(u, "b"), { 0.5 } } }
  local state = solve(problem, { tolerance = 1e-5, control = "global" })
  local beyond = math.sqrt(2) / (4 * math.sqrt(2) + 0.5) -- by the effusivities
  check.near(state:value(side(u, "b"), { 0.5 }), beyond, 1e-5)
  check.near(state:value(side(u, "a") - side(u, "b"), { 0.5 }), 3 * beyond, 3e-5)
  check.near(state:integral(u, "b"), 2 * beyond * math.sqrt(0.25 * 0.05 / pi), 1e-6)
end)

check.test("a nearly perfect contact is symmetric, and its jump counts as rough data", function()
  local problem = release(halves(meshes.triangles), { conductance = 1e9 })
  problem.time = { 0, 0.01 }
  problem.equations.u.initial = by_region { a = 1, b = 0 }
  local state = solve(problem, { tolerance = 1e-3, solver = "cholmod" })
  local contact = math.sqrt(2) / (math.sqrt(2) + 0.5)
  check.near(state:integral(u, "b"), 2 * contact * math.sqrt(0.25 * 0.01 / pi), 2e-5)
  check.at_most(state.stats.max_dofs, 15000)
end)

check.test("a second field stays continuous where the first jumps", function()
  local g = 2 + rothe.sin(2 * y - t)
  local problem, exact = layers(meshes.triangles, g, {}), rothe.cos(x + y) * g
  problem.equations.u.interface[1].conductance = v / exact
  problem.equations.v = {
    diffusion = 1,
    source = diff(exact, t) - laplacian(exact) + u - problem.equations.u.exact,
    initial = exact,
    exact = exact,
    boundary = { all = { value = exact } },
  }
  local state = solve(problem, { tolerance = 1e-5 })
  check.at_most(state.stats.error, 1e-4)
  check.near(state:value(side(v, "a") - side(v, "b"), { 0.5, 0.3 }), 0, 1e-10)
end)

check.test("ratios agree at a point where three regions meet", function()
  local problem = release(halves(meshes.triangles):region("c", gt(y, 0.5) * gt(x, 0.5)), {})
  problem.time = { 0, 30 }
  problem.equations.u = {
    diffusion = 1,
    initial = by_region { a = 1, all = 0 },
    interface = { { "a", "b", ratio = 2 }, { "c", "b", ratio = 4 }, { "a", "c", ratio = 0.5 } },
  }
  local state, level = solve(problem, { tolerance = 1e-2 }), 0.5 / (2 * 0.5 + 0.25 + 4 * 0.25)
  check.near(state:value(u, { 0.8, 0.2 }), level, 1e-4)
  check.near(state:value(side(u, "c"), { 0.5, 0.5 }), 4 * level, 4e-4)
end)

check.test("an interface lies across a periodic boundary too", function()
  local problem = release(halves(rothe.mesh.interval { cells = 4 }), { conductance = 3 })
  problem.periodic = { { "left", "right" } }
  local state = solve(problem, { tolerance = 1e-6 })
  check.near(state:value(u, { 0.9 }), state:value(u, { 0.6 }), 1e-5)
  check.at_least(state:value(u, { 0.9 }), 0.1)
end)

check.test("a contact resistance in a sphere adds to that of the shells", function()
  local state = solve({
    mesh = halves(rothe.mesh.interval { x = { 0.25, 1 }, cells = 3 }),
    coordinates = "spherical",
    time = { 0, 20 },
    equations = {
      u = {
        diffusion = 1,
        interface = { { "b", "a", conductance = 2 } },
        boundary = { left = { value = 1 }, right = { value = 0 } },
      },
    },
  }, { tolerance = 1e-6 })
  check.near(state:value(side(u, "b"), { 0.5 }), 1 / (2 + 2 + 1), 1e-5)
end)

check.test("a contact spot has its exact area on any mesh", function()
  local spots = {
    triangles = { lt(y, 0.37), 0.37 },
    tetrahedra = { lt((y - 0.4) ^ 2 + (z - 0.55) ^ 2, 0.09), 0.09 * pi },
  }
  for cells, spot in pairs(spots) do
    local problem = release(halves(meshes[cells]), { conductance = spot[1] })
    problem.equations.u.diffusion, problem.equations.u.initial = 1e6, by_region { a = 1, b = 0 }
    local state = solve(problem, { tolerance = 1e-7, degree = 2, adapt = false })
    check.near(state:integral(u, "b"), (1 - math.exp(-3 * spot[2] * 0.05)) / 3, 1e-7, cells)
    check.near(state:integral(by_region { a = 2, b = 1 } * u), 1, 1e-8, cells)
  end
end)

check.test("an equation may hold the jump at a point", function()
  local problem = release(halves(meshes.triangles), { flux = 0 })
  problem.equations.u.initial = by_region { a = 3, b = 1 }
  problem.scalars = { v = { source = rothe.at(x * (side(u, "a") - side(u, "b")), { 0.5, 0.3 }) } }
  check.near(solve(problem):value(v), 0.05, 1e-8)
end)

check.test("multigrid gains across an interface too", function()
  local function iterations(law, preconditioner)
    local problem = release(halves(rothe.mesh.rectangle { cells = 40 }), law)
    problem.time = { 0, 1 }
    local method = { adapt = false, degree = 1, step = 1, integrator = "ros2", solver = "gmres" }
    method.preconditioner = preconditioner
    return solve(problem, method).stats.linear_iterations
  end
  local levels = { "multigrid", coarse_size = 30 }
  check.at_most(iterations({ conductance = 3 }, levels), iterations({ conductance = 3 }, "ilu") / 3)
  local adaptive = release(halves(meshes.triangles), { ratio = 4 })
  local state = solve(adaptive, { tolerance = 1e-2, solver = "gmres", preconditioner = "multigrid" })
  check.at_most(state:distance(solve(adaptive, { tolerance = 1e-2 })), 1e-2)
end)

check.test("what an interface cannot mean is refused", function()
  local function refused(change, ...)
    local problem = release(halves(rothe.mesh.interval { cells = 4 }), { conductance = 1 })
    change(problem.equations.u.interface[1], problem)
    check.fails(function() solve(problem) end, ...)
  end
  refused(function(law, problem)
    problem.mesh = problem.mesh:region("c", gt(x, 0.75))
    problem.equations.u.capacity, problem.equations.u.diffusion = 1, 1
    problem.equations.u.initial, law[2] = 0, "c"
  end, "between a and c", "do not touch")
  refused(function(law) law[2] = "d" end, "unknown region 'd'")
  refused(function(law) law[2] = "a" end, "between a and itself")
  refused(function(law) law.ratio = 2 end, "one of conductance, ratio and flux")
  refused(function(law) law.conductance = u end, "conductance of u", "rothe.side")
  refused(function(law) law.conductance = side(u, "d") end, "side of 'd'")
  refused(function(_, problem) problem.equations.u.region = "a" end, "does not live in region b")
  refused(function(_, problem) problem.probes = { at = { u, { 0.5 } } } end, "jumps", "rothe.side")
  refused(
    function(_, problem) problem.method = { estimator = "recovery" } end,
    "cannot handle fields that jump",
    "hierarchical"
  )
end)

check.done()
