-- A run that lacks memory ends with status 1, what was being built and how much that needed.
local check = require "check"

local function limited(megabytes, arguments, variables)
  local command = "cd '%s' && ulimit -v %d && %s timeout 100 '%s' run %s"
  return check.shell(
    command:format(check.folder(), megabytes * 1024, variables or "", check.program, arguments)
  )
end

local function problem(name) return ("'%s/problems/%s.lua' "):format(check.source, name) end

local function script(text)
  local path = check.folder() .. "/script.lua"
  return check.write(path, 'local rothe = require "rothe"\n' .. text) .. " "
end

local function expect_lack(megabytes, arguments, what)
  local status, _, messages = limited(megabytes, arguments)
  check.equal(status, 1, messages)
  check.contains(messages, "out of memory for " .. what, ("a limit of %d MB"):format(megabytes))
  return messages
end

check.test("the inlet says what it was building, and how much it needed", function()
  local needed = "another %d+ MB"
  assert(expect_lack(25, problem "inlet", "a mesh"):find(needed))
  assert(expect_lack(300, problem "inlet", "the mass matrix"):find(needed))
  assert(expect_lack(900, problem "inlet", ""):find(needed))
end)

check.test("no limit ends it in another way, with any number of threads", function()
  for megabytes = 20, 140, 20 do
    expect_lack(megabytes, problem "inlet" .. ("--threads %d"):format(megabytes // 20), "")
  end
end)

check.test("threads that have no room for their stacks are not started", function()
  local arguments = problem "inlet" .. "--param cells=8 --set degree=1 --set step=3 --threads 64"
  check.equal(limited(150, arguments), 0)
  check.equal(limited(400, arguments .. " --threads 2", "OMP_STACKSIZE=1g"), 0)
end)

check.test("the solvers name themselves, and OpenBLAS does not wait for ever", function()
  local cube = script [[
    return rothe.problem { mesh = rothe.mesh.box { cells = { 32, 32, 32 }, shape = "hexahedron" },
      time = { 0, 1 }, equations = { u = { diffusion = 1, initial = rothe.x } },
      method = { degree = 1, adapt = false, step = 1 } }]]
  for solver, megabytes in pairs { multifrontal = 150, klu = 150, umfpack = 220, cholmod = 220 } do
    local what = ("the factors and vectors of the solver '%s'"):format(solver)
    expect_lack(megabytes, cube .. "--set solver=" .. solver, what)
  end
  expect_lack(45, cube .. "--set solver=umfpack", "")
end)

check.test("an adaptive run ends in the same way, whatever grows last", function()
  local ripples = [[
    local u = rothe.sin(200 * rothe.x) * rothe.sin(200 * rothe.y)
    return rothe.problem { mesh = rothe.mesh.%s {}, time = { 0, 1e-6 },
      equations = { u = { diffusion = 1, initial = u } },
      method = { degree = 1, tolerance = 1e-6, max_dofs = 1e8, refiner = "%s" } }]]
  expect_lack(36, script(ripples:format("rectangle", "red_green")), "")
  expect_lack(40, script(ripples:format("box", "bisection")), "")
end)

check.test("a script can catch the failure and go on", function()
  local status, output = limited(
    100,
    script [[
      print(pcall(rothe.mesh.box, { cells = { 200, 200, 200 } }))
      print(rothe.mesh.rectangle { cells = { 4, 4 } }.cells)]]
  )
  check.equal(status, 0)
  check.contains(output, "out of memory for a mesh", "\n32\n")
end)

check.test("a script that fills Lua's own memory ends with status 1", function()
  local status, _, messages = limited(60, script "local s = ('x'):rep(1 << 28)")
  check.equal(status, 1)
  check.contains(messages, "not enough memory")
end)

check.done()
