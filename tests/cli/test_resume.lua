-- Checkpoints, and whose results a folder holds.
local check = require "check"

-- A front whose run does $ACT to its own process after step $AT.
local script = [[
local rothe = require "rothe"
local problem = dofile(os.getenv "ROTHE_SOURCE" .. "/problems/burgers1d.lua")
local function act(state)
  if state.stats.steps == tonumber(os.getenv "AT" or 0) then
    io.popen(os.getenv "ACT" .. " $PPID"):close()
  end
end
problem.method = { tolerance = 1e-6, on_step = act, output = { checkpoint = 0, frames = 5 } }
return problem
]]

local function prepared()
  local folder = check.folder()
  check.write(folder .. "/front.lua", script)
  return folder
end

local function launch(folder, prefix, arguments)
  return check.shell(("cd %s && %s %s %s"):format(folder, prefix, check.program, arguments))
end

local function expect_same(whole, resumed, folder)
  for _, key in ipairs { "steps", "rejected", "dofs", "error", "estimated_error" } do
    local pattern = '"' .. key .. '": ([^,}]+)'
    local expected = tonumber(whole:match(pattern) or 0)
    check.near(tonumber(resumed:match(pattern) or 0), expected, 1e-6 * expected, key)
  end
  local function listing(name)
    return select(
      2,
      check.shell(
        ("cd %s/%s && ls && cut -d, -f1 steps.csv && cat *.pvd | wc -l"):format(folder, name)
      )
    )
  end
  check.equal(listing "front.out", listing "whole")
end

for _, settings in ipairs {
  "integrator=rodas4p",
  "integrator=peer4 --set controller=pid",
  "integrator=bdf --set control=estimate",
  "integrator=dg --set control=global",
  "integrator=extrapolation --set marker=extrapolation",
  "integrator=crank_nicolson --set tolerance=1e-4",
  "integrator=ros3p --set estimator=richardson --set tolerance=1e-4",
} do
  check.test("a run with " .. settings .. " resumes to the result of an unbroken one", function()
    local run = "run front.lua --json --set " .. settings
    for signal, expected in pairs { INT = 130, TERM = 130, KILL = 137 } do
      local folder = prepared()
      local _, whole = launch(folder, "", run .. " --output whole")
      local status = launch(folder, "AT=7 ACT='kill -" .. signal .. "'", run)
      check.equal(status, expected, signal)
      os.remove(folder .. "/front.lua")
      expect_same(whole, select(2, launch(folder, "", "resume front.out --json")), folder)
    end
  end)
end

check.test(
  "a run that is killed at random moments, again and again, still ends the same",
  function()
    local folder, run =
      prepared(), "run front.lua --json --set integrator=peer4 --set tolerance=1e-8"
    local _, whole = launch(folder, "", run .. " --output whole")
    launch(folder, "AT=1 ACT='kill -KILL'", run)
    math.randomseed(7)
    for _ = 1, 12 do
      launch(
        folder,
        ("timeout -s KILL %.3f"):format(0.01 + 0.05 * math.random()),
        "resume front.out"
      )
    end
    expect_same(whole, select(2, launch(folder, "", "resume front.out --json")), folder)
  end
)

check.test("a full disk ends the run with its cause, and the last checkpoint stands", function()
  local folder = prepared()
  local _, whole = launch(folder, "", "run front.lua --json --output whole")
  local status, _, messages =
    launch(folder, "trap '' XFSZ; AT=9 ACT='prlimit --fsize=900 --pid'", "run front.lua")
  check.equal(status, 1)
  check.contains(messages, "cannot write front.out/")
  expect_same(whole, select(2, launch(folder, "", "resume front.out --json")), folder)
end)

check.test("a damaged or missing checkpoint is refused", function()
  local folder = prepared()
  launch(folder, "", "run front.lua")
  local good = check.read(folder .. "/front.out/checkpoint")
  for contents, reason in pairs {
    [good:sub(1, -2)] = "checksum",
    [good:sub(1, 20)] = "cut short",
    [good:sub(1, 8) .. "\9" .. good:sub(10)] = "format version 9",
  } do
    check.write(folder .. "/front.out/checkpoint", contents)
    local status, _, messages = launch(folder, "", "resume front.out")
    check.equal(status, 2)
    check.contains(messages, reason)
  end
  check.contains(select(3, launch(folder, "", "resume nowhere")), "no checkpoint in nowhere")
end)

check.test("another problem's results are not overwritten silently", function()
  local folder = check.folder()
  local function run(name, more)
    return launch(
      folder,
      "",
      ("run %s/problems/%s.lua --output same %s"):format(check.source, name, more or "")
    )
  end
  run "burgers1d"
  local before = check.read(folder .. "/same/steps.csv")
  local status, _, messages = run "tanh"
  check.equal(status, 2)
  check.contains(messages, "another problem", "output.overwrite")
  check.equal(check.read(folder .. "/same/steps.csv"), before)
  check.equal(select(3, run("burgers1d", "--quiet --set degree=2")), "")
  check.contains(
    select(3, run("burgers1d", "--quiet --param epsilon=0.02")),
    "its results are replaced"
  )
  check.equal(run("tanh", "--set output.overwrite=true"), 0)
end)

local function resume_recorded(release)
  local folder, count = check.folder(), 0
  local archive = check.source .. "/tests/cli/checkpoints/" .. release .. ".tar.xz"
  local _, listing = check.shell(("cd %s && tar -xJf '%s' && ls"):format(folder, archive))
  for name in listing:gmatch "%S+" do
    local status, output, messages = launch(folder, "", "resume --json " .. name)
    check.equal(status, 0, messages)
    local function figure(key) return tonumber(output:match('"' .. key .. '": ([^,}]+)')) end
    check.equal(figure "time", 1)
    check.between(figure "estimated_error" / figure "error", 0.8, 1.25)
    count = count + 1
  end
  check.equal(count, 8)
end

for _, release in ipairs { "1", "1.1" } do
  check.test(
    "checkpoints of release " .. release .. " resume",
    function() resume_recorded(release) end
  )
end

check.done()
