-- rothe new
local core = require "rothe.core"
local errors = require "rothe.errors"

local kinds = {
  "integrator",
  "controller",
  "estimator",
  "marker",
  "refiner",
  "transfer",
  "solver",
  "preconditioner",
  "output",
}

-- How a run chooses the plugin, where that is not KIND=NAME.
local choices = { preconditioner = "solver=gmres --set preconditioner", output = "output.formats" }

-- Meson keeps these names for targets of its own.
local reserved =
  " all benchmark clean coverage dist distcheck install phony PHONY reconfigure test uninstall "

local function check_operands(kind, name, folder)
  if
    not (" " .. table.concat(kinds, " ") .. " "):find(" " .. kind .. " ", 1, true) or kind:find " "
  then
    errors.unknown("kind", kind, kinds)
  end
  local sound = name:find "^[A-Za-z][A-Za-z0-9_]*$" and #name <= 64
  errors.expect(
    sound,
    "the name",
    "a letter and then up to 63 letters, digits or underscores",
    name
  )
  if reserved:find(" " .. name .. " ", 1, true) then
    errors.raise(("meson cannot build a target named '%s'; choose another name"):format(name))
  end
  errors.expect(folder ~= "", "the folder", "a path", folder)
end

local function template(file)
  return errors.check(core.read_text(core.home_path "templates" .. "/" .. file))
end

local function build_file(name)
  local headers = template("headers"):gsub("\n$", "")
  if headers:sub(1, 1) ~= "/" then
    headers = core.absolute_path(core.home_path "templates" .. "/" .. headers)
  end
  local values = { NAME = name, HEADERS = headers:gsub("[\\']", "\\%0") }
  return (template("meson.build.in"):gsub("@(%u+)@", values))
end

local function exists(path)
  local file <close> = io.open(path)
  return file ~= nil
end

local function warn_of_namesake(kind, name)
  for _, plugin in ipairs((core.plugins())) do
    if plugin.kind == kind and plugin.name == name then
      io.stderr:write(
        ("rothe: the %s '%s' exists already, in %s; the first on the search path hides the other\n"):format(
          kind,
          name,
          plugin.file
        )
      )
    end
  end
end

local function quoted(word)
  return word:find "^[%w_./][%w_./-]*$" and word
    or "'" .. word:gsub("^%-", "./-"):gsub("'", [['\'']]) .. "'"
end

local next_steps = [[
Wrote %s and %s. Next:
  cd %s
  meson setup b && meson compile -C b
  rothe check b/%s.so
  ROTHE_PLUGIN_PATH=b rothe run FILE.lua --set %s=%s]]

---@param options table
return function(options)
  local kind, name, folder = options[1], options[2], options[3] or options[2]
  check_operands(kind, name, folder)
  local inside = folder:gsub("/*$", "/", 1)
  local source, build = inside .. name .. ".c", inside .. "meson.build"
  for _, path in ipairs { source, build } do
    if exists(path) then errors.raise(path .. " exists already, and nothing was written") end
  end
  local code, rules = template(kind .. ".c"):gsub("my_" .. kind, name), build_file(name)
  errors.check(core.create_file(source, code))
  local written, message = core.create_file(build, rules)
  if not written then
    os.remove(source)
    errors.raise(message)
  end
  warn_of_namesake(kind, name)
  print(next_steps:format(source, build, quoted(folder), name, choices[kind] or kind, name))
end
