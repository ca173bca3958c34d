-- Output folders that are shared, moved, edited or taken further.
local check = require "check"

-- The diffusion comes from a table beside the script. The run does $ACT after step $AT.
local script = [[
local rothe = require "rothe"
local x, t, u = rothe.x, rothe.t, rothe.fields "u"
local nudge = 1 + tonumber(os.getenv "NUDGE" or 0)
local mode = rothe.cos(rothe.pi * x)
local function act(state)
  if state.stats.steps == tonumber(os.getenv "AT" or 0) then io.popen(os.getenv "ACT"):close() end
end
return rothe.problem {
  mesh = rothe.mesh.interval {}:map { x + 1e-3 * nudge * x * (1 - x) }, time = { 0, 1 },
  equations = { u = { diffusion = rothe.table(t, "k.csv"), initial = math.sin(1) * nudge * mode,
    exact = math.sin(1) * mode * rothe.exp(-0.1 * rothe.pi ^ 2 * t) } },
  method = { tolerance = 1e-7, on_step = act, output = { frames = 4 } },
}]]

local function shell(folder, command)
  return check.shell(
    ("export rothe='%s'; cd %s && %s"):format(check.program, folder, command)
  )
end

local function project()
  local folder = check.folder()
  shell(folder, "mkdir project")
  check.write(folder .. "/project/heat.lua", script)
  check.write(folder .. "/project/k.csv", "0,0.1\n1,0.1\n")
  return folder
end

local stop = "AT=12 ACT='kill -INT $PPID' "

local function stopped(options)
  local folder = project()
  check.equal(shell(folder .. "/project", stop .. "$rothe run heat.lua " .. (options or "")), 130)
  return folder
end

local function figure(json, key) return tonumber(json:match('"' .. key .. '": ([^,}]+)')) end

local function expect_resumes(folder, command, finish)
  local status, output, messages = shell(folder, command .. " --json")
  check.equal(status, 0, messages)
  check.equal(figure(output, "time"), finish or 1)
  check.at_most(figure(output, "error"), 1e-6)
  return messages, output
end

check.test("two runs cannot write one folder", function()
  local folder = project() .. "/project"
  local others = "AT=0 $rothe run heat.lua 2>said; echo $? >>said; AT=0 $rothe resume heat.out 2>>said"
  expect_resumes(folder, ("AT=3 ACT='%s' $rothe run heat.lua"):format(others))
  local said = check.read(folder .. "/said")
  check.equal(select(2, said:gsub("another run is writing to heat.out %(process %d+", "")), 2, said)
  check.contains(said, "\n2\n")
  check.equal(shell(folder, "AT=3 ACT='kill -KILL $PPID' $rothe run heat.lua"), 137)
  expect_resumes(folder, "$rothe resume heat.out")
  check.equal(shell(folder, "test ! -e heat.out/.lock"), 0)
end)

check.test("a run that is refused leaves no folder", function()
  check.equal(shell(project() .. "/project", "$rothe run heat.lua --set solver=none; test ! -e heat.out"), 0)
end)

check.test("a run resumes after its project has moved, or only its folder", function()
  expect_resumes(stopped(), "mv project moved && $rothe resume moved/heat.out")
  expect_resumes(stopped(), "mv project moved && rm moved/heat.lua && $rothe resume moved/heat.out")
  expect_resumes(stopped(), "mv project/heat.out . && $rothe resume heat.out")
  expect_resumes(
    stopped(),
    "cp -r project copy && echo 2,5 >>project/k.csv && cd copy/heat.out && $rothe resume ."
  )
end)

check.test("a run resumes that was started through a link and ..", function()
  local folder = project()
  local link = "mkdir project/runs && ln -s project/runs link && cd link && "
  check.equal(shell(folder, link .. stop .. "$rothe run ../heat.lua"), 130)
  expect_resumes(folder, "cd link && $rothe resume heat.out")
end)

check.test("data that differ by rounding resume, and those that differ by more do not", function()
  local folder = stopped() .. "/project"
  check.contains(select(3, shell(folder, "NUDGE=1e-9 $rothe resume heat.out")), "another problem")
  check.write(folder .. "/k.csv", "0,0.1\n1,0.10000001\n")
  check.contains(select(3, shell(folder, "$rothe resume heat.out")), "another problem")
  check.write(folder .. "/k.csv", "0,0.1\n1,0.10000000000000002\n")
  expect_resumes(folder, "NUDGE=4e-16 $rothe resume heat.out")
end)

-- The numbers of the steps in a file, which must have a heading and whole rows.
local function steps_in(path)
  local text, steps = check.read(path), {}
  assert(text:find "^step,time,", "no heading")
  for row in text:match "\n(.*)":gmatch "[^\n]+" do
    check.equal(select(2, row:gsub(",", "")), select(2, text:match "[^\n]*":gsub(",", "")), row)
    steps[#steps + 1] = tonumber(row:match "^%d+")
  end
  return table.concat(steps, " ")
end

check.test("a steps.csv that is short or gone does not stop the run", function()
  for damage, start in pairs {
    ["truncate -s $(($(head -n 4 steps.csv | wc -c) + 9)) steps.csv"] = "^0 1 2 13 14 ",
    ["truncate -s 0 steps.csv solution.pvd"] = "^13 14 ",
    ["rm steps.csv"] = "^13 14 ",
  } do
    local folder = stopped() .. "/project/heat.out"
    check.contains(expect_resumes(folder, damage .. " && $rothe resume ."), "steps.csv is ", "lacks")
    assert(steps_in(folder .. "/steps.csv"):find(start), damage)
  end
end)

check.test("a steps.csv that was edited is kept, and not continued", function()
  for _, edit in ipairs { "s/,/;/g", "3s/^1,/7,/", "3s/$/,a note/" } do
    local folder = stopped() .. "/project/heat.out"
    local command = ("sed -i '%s' steps.csv && cp steps.csv mine && $rothe resume ."):format(edit)
    check.contains(expect_resumes(folder, command), "steps.csv has been changed")
    check.equal(check.read(folder .. "/steps.csv.edited"), check.read(folder .. "/mine"))
    assert(steps_in(folder .. "/steps.csv"):find "^13 14 ")
  end
end)

check.test("frames that were deleted leave the index", function()
  local folder = stopped() .. "/project/heat.out"
  check.contains(expect_resumes(folder, "rm solution_0000.vtu && $rothe resume ."), "are gone")
  local index, count = check.read(folder .. "/solution.pvd"), 0
  for name in index:gmatch 'file="(.-)"' do
    count = count + (check.read(folder .. "/" .. name) and 1)
  end
  check.equal(count, 4)
  assert(index:find "^<%?xml.*<Collection>\n<DataSet.*</Collection>\n</VTKFile>\n$")
  check.equal(expect_resumes(folder, "$rothe resume . --quiet"), "")
end)

-- Lists the files in the order in which they are synced.
local spy = [[
#include <stdio.h>
#include <unistd.h>
int fdatasync(int file) {
  char link[64], path[4096] = "";
  sprintf(link, "/proc/self/fd/%d", file);
  return readlink(link, path, sizeof path - 1) < 0 || fprintf(stderr, "%s\n", path) < 0;
}]]

check.test("the files reach the disk before the checkpoint that counts on them", function()
  local folder = project() .. "/project"
  check.write(folder .. "/spy.c", spy)
  local preload = "ASAN_OPTIONS=verify_asan_link_order=0 LD_PRELOAD=$PWD/spy.so"
  local _, _, synced =
    shell(folder, "cc -shared -fPIC spy.c -o spy.so && " .. preload .. " " .. stop .. "$rothe run heat.lua")
  check.contains(synced:match "(.*)checkpoint", "steps.csv", "solution.pvd", "solution_0000.vtu")
end)

for _, options in ipairs {
  "",
  "--set integrator=bdf --set control=estimate --set tolerance=1e-8",
  "--set integrator=peer4 --set control=global --set output.times=0.5",
} do
  check.test("--until takes a run further, again and again: " .. options, function()
    for _, folder in ipairs { stopped(options), project() } do
      folder = folder .. "/project"
      shell(folder, "test -e heat.out || $rothe run heat.lua " .. options)
      expect_resumes(folder, "$rothe resume heat.out --until 1.5", 1.5)
      expect_resumes(folder, "$rothe resume heat.out", 1.5)
      local _, output = expect_resumes(folder, "$rothe resume heat.out --until=3", 3)
      if options ~= "" then
        check.between(figure(output, "estimated_error") / figure(output, "error"), 0.5, 2)
      end
      check.contains(check.read(folder .. "/heat.out/solution.pvd"), 'timestep="3"')
      local _, rows = steps_in(folder .. "/heat.out/steps.csv"):gsub("%d+", "")
      check.equal(rows, figure(output, "steps") + 1)
    end
  end)
end

check.test("--until refuses an earlier end, and works on the checkpoints of the release", function()
  local status, _, messages = shell(stopped(), "$rothe resume project/heat.out --until 0.5")
  check.equal(status, 2)
  check.contains(messages, "before the end of the run, which is 1")
  local unpack = ("tar -xJf '%s/tests/cli/checkpoints/1.tar.xz'"):format(check.source)
  local _, output = shell(check.folder(), unpack .. " && $rothe resume $(ls | head -n 1) --until 1.1 --json")
  check.equal(figure(output, "time"), 1.1)
end)

check.done()
