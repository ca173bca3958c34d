-- The manual's examples run, its links lead somewhere, and an installation stands on its own.
local check = require "check"

local function page(name) return check.read(check.source .. "/" .. name) end

local pages = {}
for name in
  select(
    2,
    check.shell(("cd '%s' && ls README.md docs/*.md docs/methods/*.md"):format(check.source))
  ):gmatch "%S+"
do
  pages[#pages + 1] = name
end

for _, name in ipairs(pages) do
  local number = 0
  for example in page(name):gmatch '```lua\n(local rothe = require "rothe"\n.-)```' do
    number = number + 1
    check.test(("example %d of %s runs"):format(number, name), function()
      local folder = check.folder()
      check.shell(("ln -s '%s/problems/meshes' %s"):format(check.source, folder))
      check.write(folder .. "/example.lua", example)
      local status, _, messages = check.rothe("run example.lua --set output=none", folder)
      check.equal(status, 0, messages)
    end)
  end
end

check.test("links lead to files", function()
  for _, name in ipairs(pages) do
    for target in page(name):gmatch "%]%(([^)#:]+)[)#]" do
      assert(io.open(("%s/%s%s"):format(check.source, name:match "^.*/" or "", target))):close()
    end
  end
end)

check.test(
  "the README shows the example that it runs",
  function() check.contains(page "problems/fisher.lua", page("README.md"):match "```lua\n(.-)```") end
)

check.test("the plugin reference is up to date; ./dev reference writes it", function()
  local _, generated =
    check.shell(("ROTHE_PLUGIN_PATH= '%s' list --markdown"):format(check.program))
  check.equal(generated == page "docs/reference.md", true)
end)

-- Sanitized libraries only load into sanitized programs.
local sanitized = check.read(check.build .. "/compile_commands.json"):find "-fsanitize=address"

check.test("an installation runs from anywhere, and serves C and a stock Lua", function()
  local folder = check.folder()
  local function run(command)
    local status, output, messages = check.shell(
      ("cd %s && unset LD_LIBRARY_PATH ROTHE_PLUGIN_PATH LUA_PATH && %s"):format(folder, command)
    )
    check.equal(status, 0, messages)
    return output
  end
  run(
    ("meson install -C '%s' --no-rebuild --destdir %s/stage && mv stage/usr/local prefix"):format(
      check.build,
      folder
    )
  )
  run "test -f prefix/share/man/man1/rothe.1"
  check.contains(
    run "prefix/bin/rothe run prefix/share/rothe/problems/bioheat.lua --set tolerance=1e-2 --set degree=1",
    "share of the tumour"
  )
  run "prefix/bin/rothe compare prefix/share/rothe/problems/linear.lua --vary degree=1,2"
  run "test -f linear.out/work-precision.png"
  check.write(folder .. "/main.c", page("docs/commands.md"):match "```c\n(.-)```")
  local flags =
    "$(pkg-config --define-variable=prefix=$PWD/prefix --cflags --libs $(find prefix -name rothe.pc))"
  check.equal(
    run(
      ("cc %s main.c %s && ./a.out"):format(
        sanitized and "-fsanitize=address,undefined" or "",
        flags
      )
    ),
    "0.372708\n"
  )
  if sanitized then return end
  local script =
    'print(require("rothe").solve(dofile "prefix/share/rothe/problems/linear.lua").stats.error)'
  check.at_most(
    tonumber(run(("LUA_PATH='prefix/share/lua/5.4/?.lua' lua5.4 -e '%s'"):format(script))),
    1e-4
  )
end)

check.done()
