-- The results of a comparison, as text, CSV and a work-precision diagram.
local errors = require "rothe.errors"
local core = require "rothe.core"
local plot = require "rothe.plot"

---@class rothe.Comparison
---@field keys string[]  that were varied
---@field title string?
---@field [integer] table  the rows
local Comparison = {}
Comparison.__index = Comparison

local figures = {
  { "error", "%.3e" },
  { "estimated_error", "%.3e" },
  { "seconds", "%.3f" },
  { "steps", "%d" },
  { "rejected", "%d" },
  { "max_dofs", "%d" },
  { "factorizations", "%d" },
  { "linear_iterations", "%d" },
  { "megabytes", "%.0f" },
}

local function label_of(value)
  return type(value) == "table" and tostring(value[1]) or tostring(value)
end

-- The header and the rows as lists of cells. `format` overrides that of every float.
local function cells_of(self, format)
  local lines = { { table.unpack(self.keys) } }
  for number, row in ipairs(self) do
    lines[number + 1] = {}
    for k, value in ipairs(row.values) do
      lines[number + 1][k] = label_of(value)
    end
  end
  local function add_column(name, pattern, read)
    local cells, any = { name }, false
    for number, row in ipairs(self) do
      local value = read(row)
      cells[number + 1] = value
          and (math.type(value) == "float" and format or pattern):format(value)
        or ""
      any = any or value ~= nil
    end
    for number = 1, any and #cells or 0 do
      table.insert(lines[number], cells[number])
    end
  end
  for _, figure in ipairs(figures) do
    add_column(figure[1], figure[2], function(row) return row[figure[1]] end)
  end
  local observed = {}
  for _, row in ipairs(self) do
    observed = row.observed or observed
  end
  for _, name in ipairs(errors.sorted_keys(observed)) do
    add_column(name, "%.7g", function(row) return row.observed and row.observed[name] end)
  end
  add_column("failure", "%s", function(row) return row.failure end)
  return lines
end

---@return string
function Comparison:text()
  local lines, widths = cells_of(self), {}
  for _, line in ipairs(lines) do
    for k, cell in ipairs(line) do
      widths[k] = lines[1][k] == "failure" and 0
        or math.max(widths[k] or 0, utf8.len(cell) or #cell)
    end
  end
  for number, line in ipairs(lines) do
    for k, cell in ipairs(line) do
      local padding = (" "):rep(widths[k] - (utf8.len(cell) or #cell))
      line[k] = k <= #self.keys and cell .. padding or padding .. cell
    end
    lines[number] = table.concat(line, "  "):gsub(" +$", "")
  end
  return table.concat(lines, "\n")
end

---A leading apostrophe stops a spreadsheet from running a name as a formula.
---@return string
function Comparison:csv()
  local lines = cells_of(self, "%.15g")
  for number, line in ipairs(lines) do
    for k, cell in ipairs(line) do
      cell = not tonumber(cell) and cell:find "^[=+@-]" and "'" .. cell or cell
      line[k] = cell:find '[,;"\r\n]' and '"' .. cell:gsub('"', '""') .. '"' or cell
    end
    lines[number] = table.concat(line, ",") .. "\n"
  end
  return table.concat(lines)
end

-- A curve runs along the key that sets the accuracy, or else along the last one.
local function curve_key(keys)
  for _, pattern in ipairs { "^tolerance", "^step$", "cells$" } do
    for k, key in ipairs(keys) do
      if key:find(pattern) then return k end
    end
  end
  return #keys > 1 and #keys or 0
end

---The error over the time, with a curve for each combination of the other keys.
---@return rothe.Diagram
function Comparison:diagram()
  local diagram, along = { title = self.title, x = "seconds", y = "L2 error" }, curve_key(self.keys)
  local by_label = {}
  for _, row in ipairs(self) do
    local words = {}
    for k, value in ipairs(row.values) do
      local word = tonumber(value) and self.keys[k] .. " " .. value or label_of(value)
      words[#words + 1] = k ~= along and word or nil
    end
    local label = #words > 0 and table.concat(words, ", ") or "by " .. (self.keys[along] or "run")
    if not by_label[label] then
      by_label[label] = { label = label }
      diagram[#diagram + 1] = by_label[label]
    end
    table.insert(by_label[label], { row.seconds, row.error })
  end
  return diagram
end

---Writes compare.csv, work-precision.svg and work-precision.png into a folder that exists.
---@param directory string
function Comparison:write(directory)
  plot.write_file(directory .. "/compare.csv", self:csv())
  plot.write(directory .. "/work-precision", self:diagram())
end

for _, name in ipairs { "text", "csv", "diagram", "write" } do
  Comparison[name] = core.framed(Comparison[name])
end

---@param vary table[]
---@param rows table[]
---@param title string?
---@return rothe.Comparison
return function(vary, rows, title)
  rows.keys, rows.title = {}, title
  for k, axis in ipairs(vary) do
    rows.keys[k] = axis[1]
  end
  return setmetatable(rows, Comparison)
end
