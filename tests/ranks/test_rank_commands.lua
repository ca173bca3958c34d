-- The commands under mpirun: one voice, checkpoints, failures and comparisons.
local check = require "check"
local mpi = require "mpi"

local front = [[
local rothe = require "rothe"
local x, y, u = rothe.x, rothe.y, rothe.fields "u"
local rank = rothe.rank()
local problem = rothe.problem {
  mesh = rothe.mesh.rectangle { cells = 2 },
  time = { 0, 0.5 },
  equations = { u = { diffusion = 0.05, source = 4 * u * (1 - u), initial = rothe.exp(-9 * (x + y) ^ 2) } },
  integrals = { amount = u },
  probes = { corner = { u, { 1, 1 } }, centre = { u, { 0.5, 0.5 } } },
  method = { tolerance = 1e-3, integrator = "peer3" },
}
%s
return problem
]]

local function prepare(addition)
  local folder = check.folder()
  check.write(folder .. "/front.lua", front:format(addition or ""))
  return folder
end

local function amount(output) return tonumber(output:match '"amount": ?([^,}%s]+)') end

local serial = amount(select(2, check.rothe("run front.lua --json", prepare())))

check.test("one JSON object, one print and one set of files", function()
  local folder = prepare 'print "hello"'
  local status, output, messages = mpi.rothe(2, "run front.lua --json", folder)
  check.equal(status, 0, messages)
  check.equal(mpi.count(output, '"stats"'), 1)
  check.equal(mpi.count(messages, "hello"), 1)
  check.near(amount(output), serial, 1e-3 * serial)
  check.equal(check.rothe("run front.lua --output serial", folder), 0)
  local function listing(name) return select(2, check.shell(("ls '%s/%s'"):format(folder, name))) end
  check.equal(listing "front.out", listing "serial")
  local function last_observed(name)
    local log = check.read(("%s/%s/steps.csv"):format(folder, name))
    return { log:match "([^,]+),([^,]+),([^,]+)\n$" }
  end
  for k = 1, 3 do -- an integral and two probes
    check.near(tonumber(last_observed("front.out")[k]), tonumber(last_observed("serial")[k]), 1e-9)
  end
end)

check.test("a signal to one rank saves the run, which resumes on other ranks", function()
  local folder = prepare [[
    local once = rank == tonumber(os.getenv "VICTIM" or -1)
    function problem.method.on_step(state)
      if once and state.time > tonumber(os.getenv "WHEN") then
        once = false
        os.execute "kill -TERM $PPID"
      end
    end
    problem.method.control = "estimate"]]
  local whole = select(2, check.rothe("run front.lua --json --output whole", folder))
  local status, _, messages = mpi.rothe(2, "run front.lua", folder, "VICTIM=1 WHEN=0.1")
  check.equal(status, 130, messages)
  check.equal(mpi.count(messages, "rothe resume front.out"), 1)
  check.equal(mpi.rothe(3, "resume front.out", folder, "VICTIM=2 WHEN=0.3"), 130)
  local resumed, output = check.rothe("resume front.out --json", folder)
  check.equal(resumed, 0)
  check.near(amount(output), amount(whole), 1e-4 * serial)
  local function estimate(text) return tonumber(text:match '"estimated_error": ?([^,}%s]+)') end
  check.near(estimate(output) / estimate(whole), 1, 0.05)
end)

local function expect_failure(addition, arguments, expected, message)
  local plugins = ("ROTHE_PLUGIN_PATH='%s/tests/ranks'"):format(check.build)
  local status, _, messages =
    mpi.rothe(2, "run front.lua " .. arguments, prepare(addition), plugins)
  check.equal(status, expected, messages)
  check.equal(mpi.count(messages, message), 1, messages)
end

for name, case in pairs {
  ["a hook"] = {
    'function problem.method.on_step() if rank == 1 then error "out of coffee" end end',
    "",
    2,
    "out of coffee",
  },
  ["a coefficient"] = {
    [[problem.equations.u.source = rothe.call(function(at, time)
        return rank == 1 and time > 0.1 and error "no data there" or at
      end, x, rothe.t)]],
    "",
    2,
    "no data there",
  },
  ["the script"] = { 'if rank == 1 then error "no such file" end', "", 2, "no such file" },
  ["os.exit"] = { "if rank == 1 then os.exit(3) end", "", 3, "has ended while other ranks solve" },
  ["PETSc"] = { "", "--set 'solver.options=-ksp_monitor ascii:/dev/null/log'", 1, "/dev/null/log" },
  ["a plugin"] = { "", "--set controller=lonely", 1, "this node has no licence" },
  ["the output folder"] = { "", "--output /dev/null/results", 2, "cannot create" },
  ["the problem"] = {
    "problem.equations.u.diffusion = 1 + rank",
    "",
    2,
    "differs between the ranks",
  },
} do
  check.test(
    ("a failure of %s on one rank ends all, with its message"):format(name),
    function() expect_failure(table.unpack(case)) end
  )
end

check.test("plugins that cannot run distributed are refused, with those that can", function()
  expect_failure("", "--set solver=klu", 2, "runs on several MPI ranks; solvers that fit: petsc")
  expect_failure("", "--set preconditioner=bpx", 2, "leave it unset")
end)

check.test("compare spreads its runs, and survives one that fails", function()
  local folder = prepare [[
    function problem.method.on_step() io.open("rank" .. rank, "w"):close() end]]
  local arguments = "compare front.lua --json --vary integrator=ros3pl,laguerre,bdf"
    .. " --vary solver=auto,petsc,cg --set tolerance=1e-2"
  local status, output, messages = mpi.rothe(3, arguments, folder)
  check.equal(status, 1, messages)
  check.equal(mpi.count(output, '"runs": ['), 1, output)
  check.equal(mpi.count(output, '"failure"'), 3, "laguerre takes no nonlinear problem")
  check.equal(mpi.count(output, '"error"'), 6)
  check.equal(check.shell(("cd '%s' && ls rank0 rank1 rank2 front.out/*.png"):format(folder)), 0)
end)

check.test("an installed copy runs on two ranks", function()
  local folder = prepare()
  local install = "meson install -C '%s' --no-rebuild --quiet --destdir '%s/root'"
  check.equal(check.shell(install:format(check.build, folder)), 0)
  local command =
    "cd '%s' && env -u LD_LIBRARY_PATH %s -n 2 $(find root -path '*/bin/rothe') run front.lua --json"
  local status, output, messages = check.shell(command:format(folder, mpi.launcher))
  check.equal(status, 0, messages)
  check.near(amount(output), serial, 1e-3 * serial)
end)

check.test("a serial run and the list of plugins load neither MPI nor PETSc", function()
  for _, arguments in ipairs { "run front.lua", "list" } do
    local command = "cd '%s' && LD_DEBUG=files '%s' %s"
    local status, _, messages = check.shell(command:format(prepare(), check.program, arguments))
    check.equal(status, 0)
    check.contains(messages, "libltdl")
    check.equal(mpi.count(messages, "libmpi") + mpi.count(messages, "libpetsc"), 0)
  end
end)

check.done()
