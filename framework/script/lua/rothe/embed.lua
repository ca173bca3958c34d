-- What the functions of rothe/rothe.h do.
local errors = require "rothe.errors"
local hints = require "rothe.hints"
local method = require "rothe.method"
local rothe = require "rothe"
local script = require "rothe.cli.script"
local solve = require "rothe.solve"

local embed = { overrides = {}, parameters = {} }

local function latest() return embed.state or errors.raise "nothing has been solved yet" end

-- The fields and all of rothe's names are in scope.
local function expression_of(text)
  local scope = setmetatable({}, {
    __index = function(_, name) return rawget(rothe, name) or rothe.fields(name) end,
  })
  local chunk, message = load("return " .. text, "=expression", "t", scope)
  return (chunk or errors.raise(message))()
end

---@param key string
---@param value string
function embed.set(key, value) embed.overrides[key] = value end

---@param name string
---@param value string
function embed.parameter(name, value) embed.parameters[name] = value end

---@param path string
---@param text string?
function embed.run(path, text)
  embed.state, solve.latest = nil, nil
  local stated = script.run(path, embed.parameters, text)
  if stated then
    local settings = method.settings(stated.method)
    method.override(settings, embed.overrides)
    solve.with_settings(stated, settings, embed.overrides)
  end
  embed.state = solve.latest
end

---@param text string
---@param _ nil
---@param ... number  the point
---@return number
function embed.value(text, _, ...)
  return latest():value(expression_of(text), table.move({ ... }, 1, latest().dimension, 1, {}))
end

---@param text string
---@param where string?
---@return number
function embed.integral(text, where) return latest():integral(expression_of(text), where) end

---@param name string
---@return number
function embed.statistic(name)
  return name == "time" and latest().time
    or latest().stats[name]
    or errors.unknown("statistic", name, errors.sorted_keys(latest().stats))
end

---Calls one of the above; returns its result, or else nil, the message and the exit status.
---@param name string
---@return any ...
return function(name, ...)
  local ran, result = pcall(embed[name], ...)
  if ran then return result or 0 end
  return nil, hints.explain(tostring(result)), errors.status(tostring(result))
end
