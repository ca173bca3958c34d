-- Follows docs/plugins.md in one shell. A block whose first line is a comment with a file's name is
-- saved under that name, and the others are commands.
local check = require "check"

check.test("the examples of docs/plugins.md work", function()
  local commands = {
    "set -e",
    ("PATH='%s':$PATH"):format(check.build),
    "unset ROTHE_PLUGIN_PATH",
    "export PKG_CONFIG_LIBDIR=/nonexistent",
  }
  for language, text in check.read(check.source .. "/docs/plugins.md"):gmatch "```(%a+)\n(.-)```" do
    local file = language ~= "sh" and assert(text:match "^%p+ (%w+%.%a+)")
    -- `set -e` does not see a failure before &&.
    commands[#commands + 1] = file and ("cat >%s <<'END'\n%sEND"):format(file, text)
      or text:gsub(" && ", "\n")
  end
  local folder = check.folder()
  check.write(folder .. "/steps", table.concat(commands, "\n"))
  local status, output, messages = check.shell(("cd %s && sh steps"):format(folder))
  check.equal(status, 0, output .. messages)
  check.equal(output:find "warning:", nil, output)
  local results = 0
  for error in output:gmatch "\nL2 error = (%S+)" do
    check.at_most(tonumber(error), 5e-3)
    results = results + 1
  end
  check.equal(results, 6)
end)

check.done()
