-- The program as a user meets it.
local check = require "check"

local heat = [[
local rothe = require "rothe"
local u = rothe.fields "u"
local k = rothe.parameter("k", 1)
return rothe.problem {
  mesh = rothe.mesh.interval { cells = 4 },
  time = { 0, 0.1 },
  equations = {
    u = {
      diffusion = k,
      initial = rothe.sin(math.pi * rothe.x),
      exact = rothe.exp(-k * math.pi ^ 2 * rothe.t) * rothe.sin(math.pi * rothe.x),
      boundary = { left = { value = 0 }, right = { value = 0 } },
    },
  },
  probes = { middle = { u, { 0.5 } } },
  method = {
    integrator = "rodas4p",
    controller = { "standard", safety = 0.9 },
  },
}
]]

local function run(arguments, from, to)
  local folder = check.folder()
  local first, last = heat:find(from or "", 1, true)
  check.write(
    folder .. "/heat.lua",
    from and heat:sub(1, first - 1) .. to .. heat:sub(last + 1) or heat
  )
  local status, output, messages = check.rothe("run heat.lua " .. arguments, folder)
  return status, output, messages, folder
end

local function number(json, key) return tonumber(json:match('"' .. key .. '": ([^,}]+)')) end

local function files_in(folder) return (select(2, check.shell("ls " .. folder))) end

check.test("a returned problem is solved, summarised and written", function()
  local status, output, _, folder = run ""
  check.equal(status, 0)
  check.contains(output, "t = 0.1 after", "L2 error", "middle = 0.3727")
  check.contains(files_in(folder .. "/heat.out"), "solution.pvd", "solution_0000.vtu", "steps.csv")
end)

check.test("--output moves the files and output=none writes none", function()
  check.contains(files_in(select(4, run "--output there/deep") .. "/there/deep"), "steps.csv")
  check.equal(files_in(select(4, run "--set output=none")), "heat.lua\n")
end)

check.test("--json prints one object, and --param and --set change the run", function()
  local _, plain = run("--json", "local k", "print 'noise' local k")
  check.equal(plain:match "^%b{}\n$", plain)
  local _, changed =
    run "--json --param k=2 --set integrator=ros3pl --set solver=klu --set tolerance=1e-7"
  check.near(number(changed, "middle"), math.exp(-0.2 * math.pi ^ 2), 1e-6)
  check.equal(number(changed, "order"), 3)
  check.at_least(number(changed, "steps"), 3 * number(plain, "steps"))
end)

check.test("a terminal shows progress, and a pipe does not", function()
  local _, _, messages, folder = run "--set output=none"
  check.equal(messages, "")
  local command = "cd %s && script -qec '%s run heat.lua --set output=none' /dev/null"
  check.contains(
    select(2, check.shell(command:format(folder, check.program))),
    "step 1 ",
    "unknowns",
    " left"
  )
end)

for _, case in ipairs {
  { "diffusion = k", "difusion = k", "heat.lua:9:", "did you mean 'diffusion'" },
  { "time =", "tiem =", "heat.lua:6:", "did you mean 'time'" },
  { "right =", "rihgt =", "heat.lua:12:", "did you mean 'right'" },
  { "left = { value", "left = { valeu", "heat.lua:12:", "did you mean 'value'" },
  { '"rodas4p"', '"rodas4"', "heat.lua:17:", "did you mean 'rodas4p'" },
  { "integrator =", "integator =", "heat.lua:17:", "did you mean 'integrator'" },
  { "safety = 0.9", "safty = 0.9", "heat.lua:18:", "did you mean 'safety'" },
  { "safety = 0.9", "safety = 9", "heat.lua:18:", "from 0.1 to 1" },
  { "cells = 4", "cell = 4", "heat.lua:5:", "did you mean 'cells'" },
  { "cells = 4", "cells = 0.5", "heat.lua:5:", "positive integer" },
  { "cells = 4", "cells = 1e12", "heat.lua:5:", "at most" },
  { "interval", "intervall", "heat.lua:5:", "did you mean 'interval'" },
  { "initial = rothe.sin", "initial = rothe.sine", "heat.lua:10:", "'sin'" },
  { "initial = rothe.sin", "initial = math.sin", "heat.lua:10:", "rothe.sin" },
  { "diffusion = k", "diffusion = rothe.x < 1", "heat.lua:9:", "rothe.lt" },
  { "diffusion = k", "diffusion = rothe.fields 'uu'", "heat.lua:9:", "unknown field 'uu'" },
  {
    "diffusion = k",
    "diffusion = rothe.by_region { core = 1 }",
    "heat.lua:9:",
    "unknown region 'core'",
  },
  { "diffusion = k", "capacity = rothe.diff(u, rothe.x)", "heat.lua:9:", "derivatives" },
  { "diffusion = k", "source = rothe.call(error, u)", "heat.lua:", "rothe.call" },
  { "{ 0.5 }", "{ 5 }", "heat.lua:15:", "outside the mesh" },
  { "{ 0, 0.1 }", "{ 1, 0.1 }", "heat.lua:6:", "ascend" },
  { "return", "retrun", "heat.lua:4:", "syntax error" },
} do
  check.test("status 2 and the place for " .. case[2], function()
    local status, _, messages, folder = run("", case[1], case[2])
    check.equal(status, 2)
    check.contains(messages, case[3], case[4])
    if not case[2]:find "call" then check.equal(files_in(folder), "heat.lua\n") end
  end)
end

for arguments, expected in pairs {
  ["--set solver=kul"] = "--set: unknown solver 'kul'; did you mean 'klu'",
  ["--set tolerence=1"] = "did you mean 'tolerance'",
  ["--set controller.safe=1"] = "did you mean 'safety'",
  ["--set degree=two"] = "an integer from 1",
  ["--param kk=2"] = "did you mean 'k'",
  ["--param k=many"] = "must be a number",
  ["--jsno"] = "did you mean '--json'",
  ["--set"] = "needs a value",
} do
  check.test("status 2 for " .. arguments, function()
    local status, _, messages = run(arguments)
    check.equal(status, 2)
    check.contains(messages, expected)
  end)
end

check.test("a solve that fails gives status 1, and Ctrl-C 130", function()
  local status, _, messages, folder = run("", "diffusion = k", "source = 100 * u ^ 2")
  check.equal(status, 1)
  check.contains(messages, "t = 0.0")
  check.write(folder .. "/heat.lua", heat)
  local command = "cd %s && timeout --preserve-status -s INT 0.5 %s run heat.lua --set step=1e-12"
  check.equal(check.shell(command:format(folder, check.program)), 130)
end)

check.test("list and help describe the plugins", function()
  check.contains(
    select(2, check.rothe "list"),
    "integrators\n",
    "  rodas4p ",
    "solvers\n",
    "  klu "
  )
  check.contains(select(2, check.rothe "list --json"), '"integrator": [', '"name": "ros2"')
  check.contains(select(2, check.rothe "help standard"), "controller.safety", "default 0.9")
  check.contains(select(2, check.rothe "help cholmod"), "unsymmetric", "GPL")
  check.contains(select(3, check.rothe "help standart"), "did you mean 'standard'")
end)

local function with_plugins(path, arguments)
  local folder = check.folder()
  check.write(folder .. "/heat.lua", heat)
  check.write(folder .. "/text.so", "this is no library")
  return check.shell(
    ("cd %s && ROTHE_PLUGIN_PATH=%s %s %s"):format(folder, path, check.program, arguments)
  )
end

for name, reason in pairs {
  text = "text.so is not a plugin",
  no_entry = "no_entry.so is not a plugin: it exports no rothe_plugin_entry",
  other_version = "other_version.so was built for SDK version 99",
  unresolved = "undefined symbol: not_in_any_library",
  incomplete = "lacks the required operation 'propose'",
} do
  check.test("the file " .. name .. ".so is refused by name, and the rest still work", function()
    local path = ".:" .. check.build .. "/tests/cli"
    local status, _, messages = with_plugins(path, "run heat.lua --set controller=" .. name)
    check.equal(status, 2)
    check.contains(messages, reason)
    local listed, output, complaints = with_plugins(path, "list")
    check.equal(listed, 0)
    check.contains(output, "rodas4p")
    check.contains(complaints, reason, "two controllers are named 'standard'")
  end)
end

check.test(
  "only the plugins that a run uses are opened, and none from the current folder",
  function()
    local status, _, messages =
      with_plugins(": LD_DEBUG=files", "run heat.lua --set output=none --set solver=klu")
    check.equal(status, 0)
    check.contains(messages, "rodas4p.so", "klu.so")
    check.equal(
      messages:match "ros2%.so" or messages:match "cholmod" or messages:match "vtu%.so",
      nil
    )
    check.equal(select(3, with_plugins(":", "list")), "")
  end
)

check.test("results do not depend on the number of threads", function()
  local results = {}
  for threads = 1, 3 do
    local command =
      "run %s/problems/burgers2d.lua --json --set output=none --set tolerance=1e-4 --threads %d"
    results[threads] =
      number(select(2, check.rothe(command:format(check.source, threads))), "error")
  end
  check.at_most(results[1], 1e-3)
  check.equal(results[2], results[1])
  check.equal(results[3], results[1])
end)

check.done()
