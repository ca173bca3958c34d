-- Expressions: Lua's operators and these functions build a graph, which is compiled for the solve.
local core = require "rothe.core"
local errors = require "rothe.errors"
local hints = require "rothe.hints"
local read_table = require "rothe.tables"
local slips = require "rothe.slips"

---@class rothe.Expression
---@alias rothe.Value number|rothe.Expression

---@class rothe
local expression = {}

---@param value any
---@return boolean
local function is_value(value)
  return type(value) == "number" or getmetatable(value) == core.Expression
end

---@param value any
---@param what string
---@return rothe.Value
local function checked(value, what)
  errors.expect(is_value(value), what, "a number or an expression", value)
  return value
end

local function build(name, what, ...)
  for i = 1, select("#", ...) do
    checked(select(i, ...), what)
  end
  return (errors.check(core.operation(name, ...)))
end

local operators = { add = "add", sub = "subtract", mul = "multiply", div = "divide", pow = "power" }
for event, name in pairs(operators) do
  core.Expression["__" .. event] = function(a, b) return build(name, "an operand", a, b) end
end
core.Expression.__unm = function(a) return build("negate", "an operand", a) end
core.Expression.__eq = function(a, b) return is_value(a) and is_value(b) and core.same(a, b) end
core.Expression.__tostring = function() return "expression" end

local function refuse_comparison()
  local caller = debug.getinfo(2, "f").func
  if caller == math.min or caller == math.max then
    errors.raise "math.min and math.max take numbers; write rothe.min(a, b) or rothe.max(a, b)"
  end
  errors.raise(
    "Lua's < <= > >= cannot compare expressions; write rothe.lt(a, b), rothe.le, rothe.gt or "
      .. "rothe.ge, and choose between values with rothe.where(condition, a, b)"
  )
end
core.Expression.__lt = refuse_comparison
core.Expression.__le = refuse_comparison

-- Lua's own messages for these would hold the type's name below.
local no_floor = "expressions have no % or //; for something periodic, compare a sine, as in "
  .. "rothe.gt(rothe.sin(2 * rothe.pi * t), 0), or list the periods in rothe.table"
local no_logic = "expressions have no & | ~; write a * b for both of two conditions, "
  .. "rothe.max(a, b) for either, and 1 - a for the opposite"
local no_parts = "an expression has no members or items; a derivative is rothe.diff(u, rothe.x), and "
  .. "a value state:value(u, point)"
for event, message in pairs {
  call = "an expression is not a function; " .. hints.product .. ", and a field takes no arguments",
  mod = no_floor,
  idiv = no_floor,
  band = no_logic,
  bor = no_logic,
  bxor = no_logic,
  bnot = no_logic,
  shl = no_logic,
  shr = no_logic,
  concat = "an expression cannot be joined to text; state:value(e, point) gives its value",
  len = no_parts,
  index = no_parts,
  newindex = no_parts,
} do
  core.Expression["__" .. event] = function() errors.raise(message) end
end

local spellings = {}
for name in ("exp log sqrt abs sin cos tan sinh cosh tanh atan erf erfc"):gmatch "%S+" do
  spellings[#spellings + 1] = "rothe." .. name
  ---@type fun(a: rothe.Value): rothe.Value
  expression[name] = function(a, extra)
    if extra ~= nil then errors.raise(("rothe.%s takes one argument"):format(name)) end
    return build(name, "the argument of rothe." .. name, a)
  end
end
-- Lua's own message for math.exp(x) ends with this name of the type.
core.Expression.__name = "an expression; in place of math's functions write "
  .. table.concat(spellings, ", ")

for _, name in ipairs { "min", "max" } do
  ---@type fun(a: rothe.Value, ...: rothe.Value): rothe.Value
  expression[name] = function(result, ...)
    for i = 1, math.max(select("#", ...), 1) do
      result = build(name, "an argument of rothe." .. name, result, (select(i, ...)))
    end
    return result
  end
end

local function compare(spelling, name, a, b, extra)
  local place = errors.caller()
  slips.scan(place and place.file)
  if extra ~= nil then errors.notice_extra("rothe." .. spelling, 2) end
  return build(name, "an argument of rothe." .. spelling, a, b)
end

for name, reversed in pairs { lt = "gt", le = "ge" } do
  ---@type fun(a: rothe.Value, b: rothe.Value): rothe.Value
  expression[name] = function(a, b, extra) return compare(name, name, a, b, extra) end
  ---@type fun(a: rothe.Value, b: rothe.Value): rothe.Value
  expression[reversed] = function(a, b, extra) return compare(reversed, name, b, a, extra) end
end

---a where the condition is not zero, and b elsewhere.
---@param condition rothe.Value
---@param a rothe.Value
---@param b rothe.Value
---@return rothe.Value
function expression.where(condition, a, b, ...)
  if ... ~= nil then errors.notice_extra("rothe.where", 3) end
  return build("where", "an argument of rothe.where", condition, a, b)
end

---The derivative by rothe.x, .y, .z or .t, or the partial derivative by a field.
---@param e rothe.Value
---@param by rothe.Expression
---@return rothe.Value
function expression.diff(e, by)
  local what = "an argument of rothe.diff"
  return (errors.check(core.diff(checked(e, what), checked(by, what))))
end

---In a state: the hierarchical estimate of a field's local error in space; 0 without that estimator.
---@param field rothe.Expression
---@return rothe.Expression
function expression.surplus(field)
  return (errors.check(core.surplus(checked(field, "the argument of rothe.surplus"))))
end

---e itself, marked as a term that splitting and IMEX methods treat apart from the others.
---@param e rothe.Value
---@return rothe.Value
function expression.explicit(e)
  return (errors.check(core.explicit(checked(e, "the argument of rothe.explicit"))))
end

---The fields with these names.
---@param ... string
---@return rothe.Expression ...
function expression.fields(...)
  local fields = table.pack(...)
  for i = 1, fields.n do
    errors.expect(
      type(fields[i]) == "string",
      "a name given to rothe.fields",
      "a string",
      fields[i]
    )
    fields[i] = core.field(fields[i])
  end
  return table.unpack(fields)
end

---A value for each region; `all` serves the regions that are not named.
---@param values table<string|integer, rothe.Value>
---@return rothe.Value
function expression.by_region(values)
  errors.expect(
    type(values) == "table" and next(values),
    "the argument of by_region",
    "a table of values by name",
    values
  )
  local names, operands = errors.sorted_keys(values), {}
  for i, name in ipairs(names) do
    operands[i] = checked(values[name], "the value for " .. tostring(name))
  end
  return (errors.check(core.regions(table.concat(names, "\n"), table.unpack(operands))))
end

---e as seen from one side of an interface.
---@param e rothe.Value
---@param region string|integer
---@return rothe.Value
function expression.side(e, region)
  checked(e, "the first argument of rothe.side")
  local named = type(region) == "string" or math.type(region) == "integer"
  errors.expect(named, "the second argument of rothe.side", "a region's name", region)
  return (errors.check(core.side(e, tostring(region))))
end

---Piecewise linear through the points, and constant beyond them. A repeated x is a jump.
---@param argument rothe.Value
---@param xs number[]|string  or the path of a CSV file, relative to the script
---@param ys (number[]|rothe.TableOptions)?
---@return rothe.Value
function expression.table(argument, xs, ys)
  checked(argument, "the first argument of rothe.table")
  if type(xs) == "string" then return read_table(argument, xs, ys or {}) end
  errors.expect(
    errors.is_list(xs, errors.is_finite) and #xs > 0,
    "the xs of rothe.table",
    "a list of finite numbers",
    xs
  )
  errors.expect(
    errors.is_list(ys, errors.is_finite, #xs),
    "the ys of rothe.table",
    ("a list of %d finite numbers"):format(#xs),
    ys
  )
  for i = 2, #xs do
    if xs[i] < xs[i - 1] then
      errors.raise(
        ("the xs of rothe.table must ascend, but %g follows %g"):format(xs[i], xs[i - 1])
      )
    end
  end
  return (errors.check(core.table(argument, xs, ys)))
end

---Calls a Lua function at every point, on one thread, and differentiates it by differences.
---@param callback fun(...: number): number
---@param ... rothe.Value
---@return rothe.Value
function expression.call(callback, ...)
  errors.expect(
    type(callback) == "function",
    "the first argument of rothe.call",
    "a function",
    callback
  )
  for i = 1, select("#", ...) do
    checked(select(i, ...), "an argument of rothe.call")
  end
  return (errors.check(core.call(callback, ...)))
end

return { functions = expression, is_value = is_value, checked = checked }
