-- Runs a small problem with a plugin that was built elsewhere.
local check = require "check"

local runs = {
  kinds = {
    "integrator",
    "controller",
    "estimator",
    "marker",
    "refiner",
    "transfer",
    "solver",
    "preconditioner",
    "output",
  },
}

-- The output of a command that must succeed.
function runs.shell(format, ...)
  local status, output, messages = check.shell(format:format(...))
  check.equal(status, 0, output .. messages)
  return output, messages
end

function runs.choice(kind, name)
  local keys = { preconditioner = "solver=gmres --set preconditioner", output = "output.formats" }
  return ("--set %s=%s"):format(keys[kind] or kind, name)
end

-- The plugin, found in `path`, must follow a front to the tolerance on a mesh that adapts.
function runs.expect_solves(kind, name, path, program)
  local folder = check.folder()
  local output = runs.shell(
    "cd %s && env -u LD_LIBRARY_PATH ROTHE_PLUGIN_PATH='%s' '%s' run '%s/problems/burgers2d.lua' --json --output out "
      .. "--set output.formats=csv --set tolerance=2e-3 --set degree=2 %s",
    folder,
    path,
    program or check.program,
    check.source,
    runs.choice(kind, name)
  )
  check.at_most(tonumber(output:match '"error": ([^,}]+)'), 4e-3, name)
  check.at_least(tonumber(output:match '"meshes": ([^,}]+)'), 2, name)
  if kind == "output" then
    local lines = check.read(("%s/out/%s.txt"):format(folder, name))
    local time, least, greatest = lines:match "\n(%S+) %S+ %S+ (%S+) (%S+)\n$"
    check.equal(time, "2")
    check.near(tonumber(least), 0.75, 0.03)
    check.near(tonumber(greatest), 1, 0.03)
  end
end

return runs
