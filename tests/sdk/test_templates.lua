-- `rothe new`, and the plugins that it writes.
local check = require "check"
local runs = dofile(check.source .. "/tests/sdk/plugin_runs.lua")

local built = check.build .. "/tests/sdk"

local function build_and_solve(kind, folder, program, environment)
  local output =
    runs.shell("cd '%s' && %s meson setup b && meson compile -C b", folder, environment or "")
  check.equal(output:lower():find "warning[: ]", nil, output)
  runs.expect_solves(kind, "mine", folder .. "/b", program)
end

for _, kind in ipairs(runs.kinds) do
  check.test("the " .. kind .. " is written under its name, and passes rothe check", function()
    local folder = check.folder()
    local status, output = check.rothe("new " .. kind .. " Fresh_1", folder)
    check.equal(status, 0)
    check.contains(output, runs.choice(kind, "Fresh_1"))
    local code = check.read(folder .. "/Fresh_1/Fresh_1.c"):gsub("Fresh_1", "my_" .. kind)
    check.equal(code, check.read(("%s/sdk/templates/%s.c"):format(check.source, kind)))
    check.at_most(
      select(2, code:gsub("\n", "")),
      ({ integrator = 80, controller = 40 })[kind] or 200
    )
    check.contains(runs.shell("'%s' check '%s/my_%s.so'", check.program, built, kind), " 0 failed")
  end)
end

check.test("the estimator, the refiner and the transfer serve every dimension", function()
  local script = check.write(
    check.folder() .. "/mode.lua",
    [[
local rothe = require "rothe"
local d, exact = rothe.parameter("d", 1), rothe.exp(-rothe.t)
for axis = 1, d do exact = exact * rothe.sin(math.pi * ({ rothe.x, rothe.y, rothe.z })[axis]) end
return rothe.problem {
  mesh = rothe.mesh[({ "interval", "rectangle", "box" })[d] ] { cells = 3 },
  time = { 0, 0.1 },
  equations = { u = { diffusion = 1 / (d * math.pi ^ 2), initial = exact, exact = exact,
                      boundary = { all = { value = 0 } } } },
  method = { estimator = "my_estimator", refiner = "my_refiner", transfer = "my_transfer",
             degree = 2, tolerance = { absolute = 2e-3 / 2 ^ (3 - d) }, output = false },
}]]
  )
  for dimension = 1, 3 do
    local output = runs.shell(
      "ROTHE_PLUGIN_PATH='%s' '%s' run %s --param d=%d --json",
      built,
      check.program,
      script,
      dimension
    )
    check.between(
      tonumber(output:match '"error": ([^,}]+)'),
      1e-4,
      4e-3 / 2 ^ (3 - dimension),
      dimension .. "D"
    )
  end
end)

check.test("a plugin builds from an installed Rothe that has been moved", function()
  local top = check.folder()
  runs.shell("meson install -C '%s' --no-rebuild --quiet --destdir %s/staged", check.build, top)
  runs.shell([[mv "$(dirname "$(find %s/staged -type d -name bin)")" '%s/my prefix']], top, top)
  local program = top .. "/my prefix/bin/rothe"
  runs.shell("cd %s && env -u LD_LIBRARY_PATH '%s' new controller mine", top, program)
  check.contains(check.read(top .. "/mine/meson.build"), top .. "/my prefix/include")
  build_and_solve("controller", top .. "/mine", program, "PKG_CONFIG_LIBDIR=/nonexistent")
end)

check.test("pkg-config comes first, and the plugin does not link the library", function()
  local folder = check.folder() .. "/a new/folder"
  check.equal(check.rothe(("new marker mine '%s'"):format(folder)), 0)
  check.write(
    folder .. "/rothe.pc",
    ("Name: rothe\nDescription: SDK\nVersion: 1\nLibs: -lnot_there\nCflags: -I%s/tests/sdk/frozen/1\n"):format(
      check.source
    )
  )
  build_and_solve("marker", folder, nil, "PKG_CONFIG_PATH=.")
  check.contains(check.read(folder .. "/b/compile_commands.json"), "frozen/1")
end)

check.test("new refuses bad operands and writes nothing", function()
  for arguments, message in pairs {
    ["integrater a"] = "did you mean 'integrator'",
    ["marker ../a"] = "the name must be",
    ["marker 2nd"] = "the name must be",
    ['marker "a\'b"'] = "the name must be",
    ["marker ''"] = "the name must be",
    ["marker test"] = "meson cannot build",
    ["marker a ''"] = "the folder must be",
    ["marker a /dev/null/a"] = "cannot write /dev/null/a/a.c",
    ["marker"] = "usage",
  } do
    local folder = check.folder()
    local status, _, messages = check.rothe("new " .. arguments, folder)
    check.equal(status, 2, arguments)
    check.contains(messages, message)
    check.equal(runs.shell("ls -A %s", folder), "")
  end
end)

check.test("new never overwrites", function()
  for _, file in ipairs { "a.c", "meson.build" } do
    local folder = check.folder()
    check.write(folder .. "/" .. file, "mine")
    local status, _, messages = check.rothe("new marker a .", folder)
    check.equal(status, 2)
    check.contains(messages, file .. " exists already")
    check.equal(runs.shell("cd %s && ls && cat *", folder), file .. "\nmine")
  end
end)

check.test(
  "new warns of a name that is taken",
  function() check.contains(select(3, check.rothe "new marker bulk"), "'bulk' exists already") end
)

check.test("help lua names a folder with the annotations, and the plugins of that name", function()
  local _, output = check.rothe "help lua"
  local folder = output:match '"workspace.library": %["(.-)"%]'
  check.contains(check.read(folder .. "/rothe/init.lua"), "---@class rothe")
  check.contains(output, ".luarc.json", "controller lua:", "marker lua:")
end)

check.done()
