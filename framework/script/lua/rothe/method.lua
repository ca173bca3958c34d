-- A method as flat settings: { integrator = { "cgp", degree = 2 } } becomes "integrator" = "cgp"
-- and "integrator.degree" = "2", which is also how --set spells it.
local errors = require "rothe.errors"

---@alias rothe.Choice string|table  a plugin's name, or { name, option = value }

---@class rothe.Method
---@field integrator rothe.Choice?
---@field controller (rothe.Choice|fun(outcome: table): number)?
---@field estimator rothe.Choice?
---@field marker (rothe.Choice|fun(marking: table): table)?
---@field refiner rothe.Choice?
---@field transfer rothe.Choice?
---@field solver rothe.Choice?
---@field preconditioner rothe.Choice?
---@field degree (integer|"adaptive")?
---@field stabilization (string|table)?
---@field lumping boolean?
---@field tolerance (number|{ absolute: number?, relative: number? })?
---@field control string?
---@field adapt boolean?
---@field step (number|fun(time: number): number)?
---@field first_step number?
---@field max_step number?
---@field max_dofs integer?
---@field max_steps number?
---@field defaults integer?
---@field on_step (fun(state: rothe.State): boolean?)?
---@field output (string|false|{ directory: string?, times: number[]? })?

---@alias rothe.Settings table<string, string|function>

local method = {}

local function text_of(key, value)
  if math.type(value) == "float" then
    local short = ("%.15g"):format(value)
    return tonumber(short) == value and short or ("%.17g"):format(value)
  end
  local plain = type(value) == "number" or type(value) == "string" or type(value) == "boolean"
  errors.expect(plain, key, "a number, a string or a boolean", value)
  return tostring(value)
end

-- Items are joined by commas, and the rows of a list of lists by semicolons.
local function list_text(key, list)
  local items, nested = {}, type(list[1]) == "table"
  for i, item in ipairs(list) do
    if nested then
      errors.expect(errors.is_list(item, tonumber), key, "a list of lists of numbers", list)
    end
    items[i] = nested and list_text(key, item) or text_of(key, item)
  end
  return table.concat(items, nested and ";" or ","), items
end

-- A function in the place of a plugin is short for { "lua", operation = function }.
local operations = { controller = "propose", marker = "mark" }

-- The list part of a table is the value of the key itself.
local function flatten(settings, key, value)
  if type(value) == "function" and operations[key] then
    flatten(settings, key, { "lua", [operations[key]] = value })
  elseif type(value) == "function" and (key == "on_step" or key == "step" or key:find "%.") then
    settings[key] = value
  elseif type(value) ~= "table" then
    errors.expect(key ~= "on_step", key, "a function", value)
    settings[key] = key == "output" and value == false and "none" or text_of(key, value)
  else
    local text, items = list_text(key, value)
    settings[key] = #items > 0 and text or nil
    for name, item in pairs(value) do
      if not items[name] then flatten(settings, key .. "." .. tostring(name), item) end
    end
  end
end

local function forget(settings, key)
  for held in pairs(settings) do
    if held == key or held:sub(1, #key + 1) == key .. "." then settings[held] = nil end
  end
end

---The settings of several methods, each overriding those before it key by key.
---@param ... rothe.Method?
---@return rothe.Settings
function method.settings(...)
  local settings = {}
  for i = 1, select("#", ...) do
    local given = select(i, ...) or {}
    errors.expect(type(given) == "table", "the method", "a table", given)
    for _, key in ipairs(errors.sorted_keys(given)) do
      if math.type(key) == "integer" then errors.refuse_item("method", given[key]) end
      forget(settings, tostring(key))
      flatten(settings, tostring(key), given[key])
    end
  end
  return settings
end

---Applies KEY=VALUE pairs. Choosing another plugin drops the options of the former one.
---@param settings rothe.Settings
---@param overrides table<string, string>
function method.override(settings, overrides)
  for _, key in ipairs(errors.sorted_keys(overrides)) do
    if settings[key] ~= overrides[key] and key ~= "output" then forget(settings, key) end
    settings[key] = overrides[key]
  end
end

return method
