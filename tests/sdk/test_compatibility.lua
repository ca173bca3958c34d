-- Plugins of every released SDK keep loading, and sdk/abi/check tells growth from a break.
local check = require "check"
local runs = dofile(check.source .. "/tests/sdk/plugin_runs.lua")

local function compile_file(source, name, headers, folder)
  local command = "cc -std=c11 -shared -fPIC -I'%s' '%s/%s.c' -o %s/%s.so -lm"
  runs.shell(command, headers, check.source, source, folder, name)
end

local function compile(kind, headers, folder)
  compile_file("sdk/templates/" .. kind, "my_" .. kind, headers, folder)
end

-- By release, plugins that use what it added: their kind, source and name.
local users = {
  ["1"] = {},
  ["1.1"] = {
    { "integrator", "plugins/integrators/stabilized/rkc", "rkc" },
    { "integrator", "plugins/integrators/splitting/ark", "ark" },
    { "estimator", "plugins/estimators/residual", "residual" },
  },
}
for k, kind in ipairs(runs.kinds) do
  users["1"][k] = { kind, "sdk/templates/" .. kind, "my_" .. kind }
end

for release in runs.shell("ls '%s/tests/sdk/frozen'", check.source):gmatch "%S+" do
  for _, user in ipairs(assert(users[release], "no plugin tries SDK " .. release)) do
    local kind, source, name = table.unpack(user)
    check.test(
      ("the %s %s built for SDK %s solves a problem"):format(kind, name, release),
      function()
        local folder = check.folder()
        compile_file(source, name, check.source .. "/tests/sdk/frozen/" .. release, folder)
        runs.expect_solves(kind, name, folder)
      end
    )
  end
end

check.test("a plugin of the first release serves regions and jumps, or is refused", function()
  local folder = check.folder()
  local function run(kind)
    compile(kind, check.source .. "/tests/sdk/frozen/1", folder)
    local command = "ROTHE_PLUGIN_PATH='%s' '%s' run '%s/problems/permeation.lua' --output %s/out "
      .. "--set tolerance=1e-2 --set output.formats=csv %s"
    local choice = runs.choice(kind, "my_" .. kind)
    return check.shell(command:format(folder, check.program, check.source, folder, choice))
  end
  for _, kind in ipairs { "estimator", "transfer", "solver", "preconditioner", "output" } do
    local status, _, messages = run(kind)
    check.equal(status, 2, messages)
    check.contains(messages, "cannot handle", "fields that jump at interfaces", "that fit")
  end
  local status, _, messages = run "marker"
  check.equal(status, 0, messages)
end)

check.test("a plugin of the first release serves an adaptive degree, or is refused", function()
  local folder = check.folder()
  for kind, serves in pairs { solver = false, transfer = true, output = true } do
    compile(kind, check.source .. "/tests/sdk/frozen/1", folder)
    local status, _, messages = check.shell(
      ("ROTHE_PLUGIN_PATH='%s' '%s' run '%s/problems/tanh.lua' --output %s/%s %s %s"):format(
        folder,
        check.program,
        check.source,
        folder,
        kind,
        "--set degree=adaptive --set output.formats=csv",
        runs.choice(kind, "my_" .. kind)
      )
    )
    check.equal(status, serves and 0 or 2, messages)
    check.equal(messages:find "cannot handle an adaptive degree" == nil, serves, messages)
  end
end)

-- A copy of the headers with some edits, each { header, pattern, replacement }.
local function edited(edits)
  local folder = check.folder()
  runs.shell("cp -R '%s/sdk/rothe' %s", check.source, folder)
  for _, edit in ipairs(edits) do
    local path = ("%s/rothe/%s.h"):format(folder, edit[1])
    local text, count = check.read(path):gsub(edit[2], edit[3], 1)
    check.equal(count, 1, edit[2])
    check.write(path, text)
  end
  return folder
end

check.test("a descriptor from before its last operations were added still works", function()
  local folder =
    edited { { "integrator", "  /%* Optional. Moves the last.*(} rothe_integrator;)", "%1" } }
  compile("integrator", folder, folder)
  runs.expect_solves("integrator", "my_integrator", folder)
end)

check.test("a plugin for a later revision is refused", function()
  local folder = edited { { "plugin", "(define ROTHE_SDK_REVISION) %d+", "%1 999" } }
  compile("marker", folder, folder)
  local _, messages = runs.shell("ROTHE_PLUGIN_PATH=%s '%s' list", folder, check.program)
  check.contains(messages, "my_marker.so was built for revision 999")
end)

local function abi_check(edits)
  local status, _, messages = check.shell(
    ("'%s/sdk/abi/check' '%s/librothe.so' --sdk %s"):format(
      check.source,
      check.build,
      edited(edits)
    )
  )
  return status, messages
end

check.test("the SDK fits its record", function()
  local status, messages = abi_check {}
  check.equal(status, 0, messages)
end)

local growth = { "integrator", "} rothe_step;", "bool flag; double more; %0" }

check.test("additions pass", function()
  local status, messages = abi_check {
    growth,
    { "marker", "} rothe_marker;", "void (*more)(void *self); %0" },
    { "plugin", "void %*reserved%[(%d)%];", "double more; void *reserved[%1 - 1];" },
    {
      "plugin",
      "} rothe_kind;",
      ", ROTHE_TENTH %0 typedef struct rothe_more { int a; } rothe_more;",
    },
  }
  check.equal(status, 0, messages)
end)

-- Each edit is followed by what the report must say of it.
for name, edits in pairs {
  ["changes within structures that have also grown"] = {
    growth,
    {
      "integrator",
      "double time, length;",
      "double length, time;",
      "'double length' offset changed",
    },
    { "integrator", "int rejections;", "float rejections;", "'int' to 'float'" },
    { "marker", "double target;", "double inserted, target;", "'double target' offset changed" },
    { "controller", "int rejections;", "", "'struct rothe_outcome' changed" },
  },
  ["additions where there is no room"] = {
    { "plugin", "} rothe_option;", "int more; %0", "'struct rothe_option' changed" },
    { "plugin", "} rothe_plugin;", "int more; %0", "'struct rothe_plugin' changed" },
    { "plugin", "} rothe_instance;", "int more; %0", "'struct rothe_instance' changed" },
  },
  ["changes to functions and constants"] = {
    { "controller", "%*outcome%)", "*outcome, int more)", "parameter 3 of type 'int' was added" },
    { "system", "double alpha,", "float alpha,", "'double' to 'float'" },
    { "system", "ROTHE_API void rothe_swap.-;", "", "function_rothe_swap" },
    { "plugin", "1 << 10", "1 << 30", "ROTHE_3D" },
    { "space", "FUNCTIONS 125", "FUNCTIONS 216", "ROTHE_MAX_FUNCTIONS" },
  },
  ["functions that are not exported"] = {
    { "system", "#endif", "ROTHE_API void rothe_absent(void);\n%0", "not export rothe_absent" },
  },
} do
  check.test(name .. " are refused", function()
    local status, messages = abi_check(edits)
    check.equal(status, 1)
    for _, edit in ipairs(edits) do
      check.contains(messages, edit[4])
    end
  end)
end

check.done()
