-- The program among other processes: streams, signals, threads, children and launchers.
local check = require "check"

local folder = check.folder()

local function run(script, arguments, before)
  check.write(folder .. "/s.lua", 'local rothe = require "rothe"\n' .. script)
  return check.shell(
    ("cd %s && %s timeout -s KILL 100 '%s' %s"):format(
      folder,
      before or "",
      check.program,
      arguments or "run s.lua --set output=none"
    )
  )
end

local line = [[local p = rothe.problem { mesh = rothe.mesh.interval {}, time = { 0, 1 },
  equations = { u = { diffusion = 1, initial = rothe.cos(3 * rothe.x) } } }
]]

local function cube(cells)
  return ([[local p = rothe.problem {
    mesh = rothe.mesh.box { cells = %d, shape = "hexahedron" }, time = { 0, 1 },
    equations = { u = { diffusion = 1, initial = rothe.x } },
    method = { degree = 1, adapt = false, step = 0.5, integrator = "ros2" } }
  ]]):format(cells)
end

local interrupt = [[local function interrupt() io.popen("kill -INT $PPID"):close() end
]]

check.test("a failed write to standard output ends with status 1", function()
  for _, case in ipairs {
    { line .. "return p", "run s.lua --set output=none --json >/dev/full", "No space left" },
    { "print(1) os.exit(0)", "run s.lua >/dev/full", "No space left" },
    { "", "list >/dev/full", "No space left" },
    { line .. "return p", "run s.lua --output closed >&-", "Bad file descriptor" },
  } do
    local status, _, messages = run(case[1], case[2])
    check.equal(status, 1, case[2])
    check.contains(messages, "cannot write to standard output: " .. case[3])
  end
end)

check.test("a limit on the size of files ends the run with its cause", function()
  local status, _, messages = run(line .. "return p", "run s.lua --output small", "ulimit -f 2 &&")
  check.equal(status, 1)
  check.contains(messages, "cannot write small/", "File too large")
  status, _, messages = run("io.open('big', 'w'):write(('x'):rep(1e5))", nil, "ulimit -f 2 &&")
  check.equal(status, 1)
  check.contains(messages, "File too large")
end)

check.test("pcall does not hold an interruption", function()
  for _, body in ipairs {
    "pcall(rothe.solve, p, { on_step = interrupt, output = 'held' })",
    "pcall(function() interrupt() while true do end end)",
    "coroutine.resume(coroutine.create(rothe.solve), p, { on_step = interrupt })",
    "xpcall(rothe.solve, function() end, p, { on_step = interrupt })",
  } do
    local status, output, messages = run(line .. interrupt .. body .. " print 'went on'")
    check.equal(status, 130, body)
    check.equal(output, "")
    check.contains(messages, body:find "held" and "`rothe resume held` goes on" or "interrupted")
  end
end)

-- Stands in for METIS, which takes SIGTERM while it runs, and sends that signal meanwhile.
local metis = [[
#define _GNU_SOURCE
#include <dlfcn.h>
#include <signal.h>
#include <unistd.h>
static void swallow(int number) { (void)number; }
int METIS_NodeND(void *a, void *b, void *c, void *d, void *e, void *f, void *g) {
  void (*former)(int) = signal(SIGTERM, swallow);
  kill(getpid(), SIGTERM);
  signal(SIGTERM, former);
  int (*real)(void *, void *, void *, void *, void *, void *, void *) =
      dlsym(dlopen("libmetis.so.5", RTLD_LAZY), "METIS_NodeND");
  return real(a, b, c, d, e, f, g);
}]]

check.test("SIGTERM is not lost while METIS runs", function()
  check.write(folder .. "/metis.c", metis)
  check.equal(check.shell(("cd %s && cc -shared -fPIC metis.c -o metis.so -ldl"):format(folder)), 0)
  local status, _, messages = run(
    cube(24) .. "return p",
    "run s.lua --set output=none --set solver=umfpack --threads 2",
    "ASAN_OPTIONS=verify_asan_link_order=0 LD_PRELOAD=$PWD/metis.so"
  )
  check.equal(status, 130, messages)
end)

local threads = [[local function threads()
  return io.open("/proc/self/status"):read("a"):match "Threads:%s*(%d+)"
end
]]

check.test("CHOLMOD keeps to the threads that it is given", function()
  local script = cube(14) .. threads .. "rothe.solve(p, { solver = 'cholmod' }) print(threads())"
  check.equal(select(2, run(script, "run s.lua --threads 1")), "1\n")
end)

check.test("a comparison with a reference by CHOLMOD ends in 3D", function()
  local status, output = run(
    cube(12) .. "return p",
    "compare s.lua --vary solver=cholmod,cg --set output=none --reference solver=cholmod "
      .. "--reference integrator=ros2 --reference step=0.25",
    "OMP_NUM_THREADS=2"
  )
  check.equal(status, 0)
  check.contains(output, "cholmod", "cg")
end)

check.test("the runs of a comparison do not outlive it", function()
  local script = line
    .. [[local function pid() return io.open("/proc/self/stat"):read "n" end
    local parent = pid()
    rothe.compare { problem = p, reference = false, vary = { { "degree", { 1 } } }, measure = function()
      io.open("child", "w"):write(pid()):close()
      os.execute("kill -KILL " .. parent)
      os.execute "sleep 20 >&- 2>&-"
      print "alive"
    end }]]
  local _, output = run(script)
  check.equal(output, "")
  assert(tonumber(check.read(folder .. "/child")))
end)

check.test("Slurm's variables alone start no MPI", function()
  local slurm = "SLURM_STEP_NUM_TASKS=4 SLURM_PROCID=0"
  local _
  local status, output, messages = run("", "help", slurm)
  check.equal(status, 0, messages)
  check.contains(output, "rothe run")
  status, _, messages = run(line .. "return p", nil, slurm)
  check.equal(status, 0)
  check.contains(messages, "runs by itself", "--mpi=pmix")
  status, _, messages = run(line .. "return p", nil, slurm .. " PMIX_RANK=0 SLURM_PTY_PORT=1")
  check.equal(status, 0)
  check.equal(messages, "")
end)

check.done()
