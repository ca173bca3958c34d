-- Solves each case by itself with the default solver, and then with PETSc on all ranks. Prints how
-- far apart the two are, in units of the tolerance.
local rothe = require "rothe"
local check = require "check"
local ranks = require "rothe.ranks"
local x, y, t, pi = rothe.x, rothe.y, rothe.t, rothe.pi
local u = rothe.fields "u"

local function periodic()
  return rothe.problem {
    mesh = rothe.mesh.rectangle { cells = 4 },
    periodic = { { "left", "right" }, { "bottom", "top" } },
    time = { 0, 0.05 },
    equations = {
      u = {
        diffusion = 0.1,
        velocity = { 2, 1 },
        initial = rothe.exp(3 * rothe.cos(2 * pi * x) + rothe.sin(2 * pi * y)),
      },
      v = { capacity = 0, diffusion = 0.01, source = u ^ 2 - rothe.fields "v" },
    },
  }
end

-- Two cells, so that some ranks start with none, and data that contradict the boundary values.
local function rough()
  return rothe.problem {
    mesh = rothe.mesh.interval { cells = 2 },
    time = { 0, 0.1 },
    equations = {
      u = {
        diffusion = 1 + u ^ 2,
        source = 5 * u * (1 - u),
        boundary = { left = { value = 1 }, right = { inflow = t - u } },
      },
    },
  }
end

local function quadrilaterals()
  return rothe.problem {
    mesh = rothe.mesh.rectangle { cells = 6, shape = "quadrilateral" },
    time = { 0, 0.3 },
    equations = {
      u = {
        diffusion = 1e-3,
        velocity = { 1 + t, 0.5 },
        boundary = { left = { value = t * rothe.sin(pi * y) } },
      },
    },
  }
end

local function growing_disk()
  return rothe.problem {
    mesh = rothe.mesh.disk({ cells = 2 }):bend { x * (1 + t), y },
    time = { 0, 0.3 },
    equations = {
      u = { diffusion = 0.1, initial = rothe.exp(4 * x), boundary = { all = { inflow = -u } } },
    },
  }
end

-- A ratio, a field in a region, a field on a boundary and a boundary value that holds a field.
local function divided()
  local w = rothe.fields "w"
  local rate = 3 * u * (1 - w) - w
  return rothe.problem {
    mesh = rothe.mesh.rectangle({ cells = 4 }):region("b", 1):region("a", rothe.lt(x, 0.5) * rothe.lt(y, 0.75)),
    time = { 0, 0.05 },
    equations = {
      u = {
        diffusion = 1,
        initial = rothe.by_region { a = 2, b = 1 } * (1 + y),
        interface = { { "a", "b", ratio = 2 } },
        boundary = { right = { inflow = -rate } },
      },
      v = { region = "a", diffusion = 0.3, initial = 2 + 2 * y, boundary = { b = { value = u } } },
      w = { region = "right", diffusion = 0.1, source = rate },
    },
    probes = { jump = { rothe.side(u, "a") - rothe.side(u, "b"), { 0.5, 0.25 } } },
  }
end

-- A tank, an integral, a point value, a point source, and an event that sets a field.
local function with_scalars()
  local s = rothe.fields "s"
  local sensor = rothe.at(u, { 0.5, 0.5 })
  return rothe.problem {
    mesh = rothe.mesh.rectangle { cells = 4 },
    time = { 0, 0.1 },
    equations = {
      u = {
        diffusion = 1,
        source = y * (rothe.integral(u ^ 2) - sensor) + 0.1 * rothe.delta { 0.75, 0.5 },
        initial = 1 - x * x,
        boundary = { left = { value = s }, bottom = { value = s * (1 - x * x) } },
      },
    },
    scalars = { s = { initial = 1, source = -rothe.inflow(u, "left") } },
    events = { { when = rothe.lt(sensor, 0.7), set = { u = u + x * y } } },
  }
end

local function spot_in_3d()
  local problem = check.problem "moving_source"
  problem.time = { 0, 0.1 }
  return problem
end

local burgers, pulse = check.problem "burgers2d", check.problem "pulse"
burgers.time, pulse.time = { 0, 0.6 }, { 0, 0.2 }

local cases = {
  { "2D system", burgers, { tolerance = 1e-3, degree = 2 } },
  { "3D", spot_in_3d(), { tolerance = 5e-2, degree = 2, integrator = "bdf" } },
  { "complex", pulse, { tolerance = 1e-2, integrator = "dg", estimator = "deviation" } },
  {
    "recovery",
    pulse,
    { tolerance = 2e-2, degree = 2, integrator = "peer3", estimator = "recovery" },
  },
  { "rkc", pulse, { tolerance = 0.1, degree = 1, lumping = true, integrator = "rkc" } },
  { "krylov", burgers, { tolerance = 1e-3, degree = 2, integrator = "exponential" } },
  { "split", rough(), { tolerance = 1e-2, integrator = "ark", estimator = "residual" } },
  { "multigrid", pulse, { tolerance = 1e-2 }, { method = "boomeramg" } },
  { "estimate", pulse, { tolerance = 2e-2, degree = 2, control = "estimate" } },
  { "3D ilu", spot_in_3d(), { tolerance = 5e-2, integrator = "cgp" }, { method = "ilu" } },
  { "scalars", with_scalars(), { tolerance = 2e-3, degree = 2 } },
  { "periodic", periodic(), { tolerance = 1e-2 } },
  { "curved", growing_disk(), { tolerance = 1e-3, degree = 2 } },
  { "rough", rough(), { tolerance = 1e-2 } },
  { "divided", divided(), { tolerance = 2e-3, degree = 2, integrator = "ros3p" } },
  { "supg", quadrilaterals(), { tolerance = 1e-3, adapt = false, stabilization = "supg" } },
}

for _, case in ipairs(cases) do
  local name, problem, method, solver = table.unpack(case)
  local serial = ranks.alone(rothe.solve, problem, method)
  method.solver = solver or {}
  method.solver[1] = "petsc"
  local shared = rothe.solve(problem, method)
  local size = 0
  for field in pairs(problem.equations) do
    size = size + serial:integral(rothe.fields(field) ^ 2)
  end
  print(
    name,
    shared:distance(serial) / (method.tolerance * math.sqrt(size)),
    shared.stats.max_dofs / serial.stats.max_dofs,
    (shared.stats.estimated_error or 1) / (serial.stats.estimated_error or 1),
    shared.stats.meshes,
    solver and "iterated" or "factorised"
  )
end
