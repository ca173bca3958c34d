-- The commands and their options.
local errors = require "rothe.errors"

local arguments = {}

-- How an option is read: a switch, one value, or NAME=VALUE pairs that gather in a table.
local kinds = {
  set = "pair",
  param = "pair",
  reference = "pair",
  vary = "pairs in order",
  jobs = "count",
  output = "value",
  trace = "value",
  ["until"] = "number",
  threads = "count",
  json = "switch",
  markdown = "switch",
  quiet = "switch",
  help = "switch",
}

---@type table<string, { operands: integer[], options: string[], usage: string, summary: string }>
arguments.commands = {
  run = {
    operands = { 1, 1 },
    options = { "set", "param", "output", "threads", "trace", "json", "quiet" },
    usage = "run FILE.lua [--set KEY=VALUE]... [--param NAME=VALUE]... [--output DIR]\n"
      .. "            [--threads N] [--trace FILE] [--json] [--quiet]",
    summary = "runs a script, and solves the problem that it returns",
  },
  compare = {
    operands = { 1, 1 },
    options = { "vary", "set", "param", "reference", "output", "jobs", "threads", "json", "quiet" },
    usage = "compare FILE.lua --vary KEY=A,B,C... [--set KEY=VALUE]... [--param NAME=VALUE]...\n"
      .. "            [--reference KEY=VALUE]... [--output DIR] [--jobs N] [--json] [--quiet]",
    summary = "runs every combination; gives a table, a CSV file and a work-precision diagram",
  },
  resume = {
    operands = { 1, 1 },
    options = { "until", "threads", "trace", "json", "quiet" },
    usage = "resume DIR [--until T] [--threads N] [--trace FILE] [--json] [--quiet]",
    summary = "goes on from the last checkpoint in an output folder, also to a later end",
  },
  list = {
    operands = { 0, 0 },
    options = { "json", "markdown" },
    usage = "list [--json | --markdown]",
    summary = "lists the plugins by kind",
  },
  new = {
    operands = { 2, 3 },
    options = {},
    usage = "new KIND NAME [DIR]",
    summary = "writes a working plugin, with its own meson.build",
  },
  check = {
    operands = { 1, 1 },
    options = { "set", "output" },
    usage = "check FILE.so [--set OPTION=VALUE]... [--output DIR]",
    summary = "tests a plugin against the contract of its kind; draws its diagrams into DIR",
  },
  help = {
    operands = { 0, 1 },
    options = {},
    usage = "help [NAME]",
    summary = "shows a plugin's options and limits; `help method` the keys of --set, and\n"
      .. "      `help lua` how an editor finds the Lua annotations",
  },
}

---@return string
function arguments.usage()
  local lines = { "Rothe solves time-dependent diffusion, reaction and transport problems.\n" }
  for _, name in ipairs(errors.sorted_keys(arguments.commands)) do
    local command = arguments.commands[name]
    lines[#lines + 1] = ("  rothe %s\n      %s"):format(command.usage, command.summary)
  end
  lines[#lines + 1] =
    "\nExit status: 0 done, 1 the solve failed, 2 bad usage or input, 130 interrupted.\n"
  return table.concat(lines, "\n")
end

local function store(options, name, value)
  if value == nil then errors.raise(("--%s needs a value"):format(name)) end
  if kinds[name]:find "^pair" then
    local key, text = value:match "^([^=]+)=(.*)$"
    errors.expect(key, "--" .. name, "followed by NAME=VALUE", value)
    if kinds[name] == "pair" then
      options[name][key] = text
    else
      table.insert(options[name], { key, text })
    end
  elseif kinds[name] == "count" then
    local count = math.tointeger(tonumber(value))
    errors.expect(count and count >= 1 and count <= 4096, "--" .. name, "from 1 to 4096", value)
    options[name] = count
  elseif kinds[name] == "number" then
    errors.expect(errors.is_finite(tonumber(value)), "--" .. name, "a number", value)
    options[name] = tonumber(value)
  else
    options[name] = value
  end
end

---The options by name, with the operands as the list part.
---@param name string  of the command
---@param words string[]
---@return table
function arguments.parse(name, words)
  local command, options, flags = arguments.commands[name], {}, {}
  for i, option in ipairs { "help", table.unpack(command.options) } do
    flags[i], flags["--" .. option] = "--" .. option, option
    options[option] = kinds[option]:find "^pair" and {} or nil
  end
  while #words > 0 do
    local word = table.remove(words, 1)
    local flag, attached = word:match "^(%-%-[^=]+)=(.*)$"
    local option = flags[flag or word]
    if option and kinds[option] == "switch" then
      options[option] = true
    elseif option then
      store(options, option, attached or table.remove(words, 1))
    elseif word:match "^%-." then
      errors.unknown("option", flag or word, flags)
    else
      options[#options + 1] = word
    end
  end
  if not options.help and (#options < command.operands[1] or #options > command.operands[2]) then
    errors.raise("usage: rothe " .. command.usage)
  end
  return options
end

return arguments
