-- What the experiments share: their two forms, the problems, and tables in Markdown.
local parameters = require "rothe.parameters"
local rothe = require "rothe"

local folder = debug.getinfo(1, "S").source:match "^@(.*/)" or "./"

local experiment = {
  full = rothe.parameter("full", false),
  folder = folder,
  tables = {}, -- by name, for the tests
}

function experiment.write(line) io.stdout:write(line, "\n"):flush() end

-- The first value in the quick form, the second in the full one.
function experiment.either(quick, full)
  if experiment.full then return full end
  return quick
end

-- A file of problems/. The values take the place of its parameters' defaults.
function experiment.problem(name, values)
  local given = parameters.given
  parameters.given = setmetatable({}, { __index = values })
  for key, value in pairs(given) do
    parameters.given[key] = value
  end
  local problem = dofile(folder .. "../" .. name .. ".lua")
  parameters.given = given
  return problem
end

-- Solves, and returns the last state and the CPU seconds. `watch` sees every step and is not timed.
function experiment.solve(problem, method, watch)
  local started = os.clock()
  method.on_step = watch
    and function(state)
      local paused = os.clock()
      watch(state)
      started = started + os.clock() - paused
    end
  local state = rothe.solve(problem, method)
  return state, os.clock() - started
end

-- A list of figures in the order of the columns, by key, from the column `first` on.
function experiment.figures(columns, list, first)
  local figures = {}
  for i = first, #columns do
    figures[columns[i][1]] = list[i]
  end
  return figures
end

-- string.format, with short exponents.
function experiment.text(format, ...) return (format:format(...):gsub("e%+?(%-?)0(%d)", "e%1%2")) end

local function text_of(value, format) return value and experiment.text(format, value) or "" end

local function write_row(cells) experiment.write("| " .. table.concat(cells, " | ") .. " |") end

-- Starts a table. A column is { key, heading, format }. The result adds a row from our figures and
-- the published ones, which it prints in brackets.
function experiment.table(name, title, columns)
  local rows, headings = {}, {}
  experiment.tables[name] = rows
  for i, column in ipairs(columns) do
    headings[i] = column[2]
  end
  experiment.write(("\n%s: %s\n"):format(name, title))
  write_row(headings)
  experiment.write("|" .. ("---|"):rep(#columns))
  return function(ours, published)
    local cells = {}
    ours.published = published or {}
    for i, column in ipairs(columns) do
      local key, format = column[1], column[3] or "%s"
      local theirs = text_of(ours.published[key], format)
      cells[i] = text_of(ours[key], format) .. (theirs ~= "" and " (" .. theirs .. ")" or "")
    end
    rows[#rows + 1] = ours
    write_row(cells)
  end
end

return experiment
