-- The solver petsc in one process.
local rothe = require "rothe"
local check = require "check"
local x, y, pi = rothe.x, rothe.y, rothe.pi

local function heat(size, scale)
  local mode = size * rothe.sin(pi * x) * rothe.sin(pi * y)
  local function equation(amplitude)
    return {
      capacity = scale,
      diffusion = scale,
      initial = amplitude * mode,
      boundary = { all = { value = 0 } },
    }
  end
  return rothe.problem {
    mesh = rothe.mesh.rectangle { cells = 8 },
    time = { 0, 0.1 },
    equations = { u = equation(1), v = equation(1e-9) },
    method = { tolerance = 1e-5, degree = 4, adapt = false },
  }
end

local function expect_decay(solver, integrator, size, scale)
  local state = rothe.solve(heat(size, scale), { solver = solver, integrator = integrator })
  local u, v = rothe.fields("u", "v")
  check.near(state:value(u, { 0.5, 0.5 }) / size, math.exp(-0.2 * pi ^ 2), 2e-5)
  check.near(state:value(v, { 0.5, 0.5 }) / size * 1e9, math.exp(-0.2 * pi ^ 2), 2e-5)
  return state.stats.linear_iterations
end

for _, method in ipairs { "ilu", "boomeramg", "mumps" } do
  for _, integrator in ipairs { "rodas4p", "cgp" } do
    check.test(("%s with %s, in any units"):format(method, integrator), function()
      local plain = expect_decay({ "petsc", method = method }, integrator, 1, 1)
      local scaled = expect_decay({ "petsc", method = method }, integrator, 1e-12, 1e-20)
      check.near(scaled / plain, 1, 0.2, "iterations")
    end)
  end
end

check.test("PETSc's options choose the method", function()
  local function iterations(options)
    return expect_decay({ "petsc", options = options }, "rodas4p", 1, 1)
  end
  local direct = iterations "-ksp_type preonly"
  check.at_least(iterations "-ksp_type cg -pc_type icc -pc_factor_zeropivot 0", 3 * direct)
  expect_decay({ "petsc", options = "-ksp_type preonly" }, "cgp", 1, 1)
end)

check.test("options may stand in a file", function()
  local file = check.write(check.folder() .. "/options", "# none\n-pc_type none # at all\n")
  local function run(path)
    local command = "run '%s/problems/linear.lua' --set solver=petsc --set solver.max_iterations=1"
    local options = (" --set step=0.1 --set 'solver.options=-options_file %s'"):format(path)
    return check.rothe(command:format(check.source) .. options)
  end
  check.contains(select(3, run(file)), "PETSc has not converged")
  local status, _, messages = run "nowhere"
  check.equal(status, 2)
  check.contains(messages, "-options_file 'nowhere' cannot be read")
end)

check.test("the build refuses a PETSc for complex numbers or single precision", function()
  local folder = check.folder()
  for defines, expected in pairs {
    ["#define PETSC_USE_REAL_DOUBLE 1\n"] = 0,
    ["#define PETSC_USE_REAL_DOUBLE 1\n#define PETSC_USE_COMPLEX 1\n"] = 1,
    ["#define PETSC_USE_REAL_SINGLE 1\n"] = 1,
  } do
    check.write(folder .. "/petscconf.h", defines)
    local command = "cc -fsyntax-only -I%s -x c '%s/plugins/solvers/petsc/scalars.h'"
    check.equal(check.shell(command:format(folder, check.source)), expected)
  end
end)

check.test("wrong options are named", function()
  check.fails(
    function() expect_decay({ "petsc", options = "-pc_type magic" }, "rodas4p", 1, 1) end,
    "PETSc",
    "magic"
  )
  local _, _, messages = check.rothe(
    ("run '%s/problems/linear.lua' --set solver=petsc --set 'solver.options=-pc_tipe lu'"):format(
      check.source
    )
  )
  check.contains(messages, "has not read the option -pc_tipe")
end)

check.test("an iteration that is cut short is no solution", function()
  local solver = { "petsc", options = "-pc_type none", max_iterations = 2 }
  check.fails(
    function() rothe.solve(heat(1, 1), { solver = solver, step = 0.05 }) end,
    "PETSc has not converged"
  )
end)

check.done()
