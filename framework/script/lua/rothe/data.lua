-- Data for a problem: grids, noise, point sources, and the states of earlier runs.
local core = require "rothe.core"
local errors = require "rothe.errors"
local expression = require "rothe.expression"
local new_state = require "rothe.state"

---@class rothe.Grid
---@field x number[]?  the two ends
---@field y number[]?
---@field z number[]?
---@field values table|string  nested lists, or the path of a CSV, .npy or PNG file
---@field interpolation ("linear"|"nearest")?

---@class rothe
local data = {}

local axis_names = { "x", "y", "z" }

local function given_axes(grid)
  local axes = {}
  for axis, name in ipairs(axis_names) do
    local ends = grid[name]
    if ends ~= nil then
      local valid = errors.is_list(ends, errors.is_finite, 2) and ends[1] < ends[2]
      errors.expect(valid, name, "two ascending numbers", ends)
      axes[#axes + 1] = axis
    end
  end
  if #axes == 0 then errors.raise "rothe.grid needs its ends, such as x = { 0, 1 }" end
  return axes
end

-- Indices with one value may go, so that a row or a column serves as a list.
local function fit_to(values, dimension, name)
  for k = #values.shape, 1, -1 do
    if #values.shape > dimension and values.shape[k] == 1 then
      table.remove(values.shape, k)
      table.remove(values.strides, k)
    end
  end
  if #values.shape == dimension then return end
  local message = "%s holds an array in %dD, but the ends of the grid are given in %dD"
  errors.raise(message:format(name, #values.shape, dimension), nil, "values")
end

---Values on a regular grid. values[j][i] is at the j-th y and the i-th x.
---@param grid rothe.Grid
---@return rothe.Value
function data.grid(grid)
  errors.expect_keys(grid, "grid", { "x", "y", "z", "values", "interpolation" })
  local array, axes, given = require "rothe.array", given_axes(grid), grid.values
  local interpolation = grid.interpolation or "linear"
  if interpolation ~= "linear" and interpolation ~= "nearest" then
    errors.unknown("interpolation", interpolation, { "linear", "nearest" })
  end
  local is_file = type(given) == "string"
  errors.expect(is_file or type(given) == "table", "values", "lists of numbers or a path", given)
  local name = is_file and errors.beside_script(given) or "values"
  local values = is_file and array.read(name, #axes) or array.of_lists(given, name)
  fit_to(values, #axes, name)
  local layout = { { 1 }, { 1 }, { 1 } }
  for k, axis in ipairs(axes) do
    layout[axis] = { values.shape[k], values.strides[k], table.unpack(grid[axis_names[axis]]) }
  end
  local nearest = interpolation == "nearest"
  return (
    errors.check(
      core.grid(
        name,
        values.bytes,
        values.type,
        values.offset,
        values.unit,
        nearest,
        table.unpack(layout)
      )
    )
  )
end

---A smooth random function of position with mean 0 and variance 1.
---@param noise { length: number, seed: integer? }
---@return rothe.Expression
function data.noise(noise)
  errors.expect_keys(noise, "noise", { "length", "seed" })
  local length, seed = noise.length, noise.seed or 1
  errors.expect(errors.is_finite(length) and length > 0, "length", "a positive number", length)
  errors.expect(type(seed) == "number" and math.tointeger(seed), "seed", "an integer", seed)
  return (errors.check(core.noise(length, seed)))
end

---A unit point source. It stands as a factor of a term of `source`.
---@param point rothe.Value[]|rothe.Value  it may hold the time and scalars
---@return rothe.Expression
function data.delta(point)
  point = expression.is_value(point) and { point } or point
  local valid = errors.is_list(point, expression.is_value) and #point >= 1 and #point <= 3
  errors.expect(valid, "the point of rothe.delta", "a list of 1 to 3 coordinates", point)
  return (errors.check(core.delta(table.unpack(point))))
end

---The last state of the run that wrote a folder.
---@param folder string  as `output` gave it, or else relative to the script
---@return rothe.State
function data.load(folder)
  errors.expect(type(folder) == "string", "the argument of rothe.load", "a folder's path", folder)
  local function has_checkpoint(path)
    local file <close> = io.open(path .. "/checkpoint")
    return file and path
  end
  local path = has_checkpoint(folder) or has_checkpoint(errors.beside_script(folder)) or folder
  return new_state((errors.check(core.load_state(path))))
end

return data
