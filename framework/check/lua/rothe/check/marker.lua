-- The contract of marker.h.
local lists = require "rothe.check.lists"
local problems = require "rothe.check.problems"
local runs = require "rothe.check.runs"
local verdict = require "rothe.check.verdict"

-- A cell's indicator by its number. The target is the sum over `excess`.
local patterns = {
  { name = "one peak", excess = 10, at = function(k) return k == 7 and 1 or 1e-8 end },
  { name = "one cell, and zeros", excess = 2, at = function(k) return k == 7 and 1 or 0 end },
  { name = "equal indicators", excess = 3, at = function() return 0.1 end },
  {
    name = "a sum just above the target",
    excess = 1 + 1e-9,
    at = function() return math.random() end,
  },
  {
    name = "indicators of all sizes",
    excess = 1e4,
    at = function() return 1e6 ^ math.random() end,
  },
  { name = "huge indicators", excess = 1e100, at = function(k) return 1e100 / k end },
}

-- Calls body(marks, indicators) for each pattern and dimension, with and without known parents.
local function each_marking(subject, body)
  local count = 0
  verdict.each(
    { { name = "1D", 1, 48 }, { name = "2D", 2, 5 }, { name = "3D", 3, 2 } },
    function(grid)
      local bench = subject:bench(problems.cooling(grid[1], grid[2]), { degree = 1, tolerance = 1 })
      verdict.each(patterns, function(pattern)
        local indicators = lists.map(bench:centres(), function(_, k) return pattern.at(k) end)
        for _, factor in ipairs { 0, 6 } do
          local parents = lists.map(indicators, function(indicator) return factor * indicator end)
          body(bench:mark(indicators, lists.sum(indicators) / pattern.excess, parents), indicators)
          count = count + 1
        end
      end)
    end
  )
  return count
end

local function some_cell(subject)
  local count = each_marking(subject, function(marks)
    local advice = "at least one must be, since the sum is above the target"
    verdict.expect(math.max(table.unpack(marks)) > 0, "no cell is marked; %s", advice)
  end)
  return ("a cell is marked in each of %d cases"):format(count)
end

local function range(subject)
  local highest = 0
  each_marking(subject, function(marks)
    local least = math.min(table.unpack(marks))
    highest = math.max(highest, table.unpack(marks))
    verdict.expect(least >= 0, "a mark is %d; coarsening is for the host to choose", least)
    verdict.expect(highest <= 20, "the mark %d cuts one cell into 2^%d; bound it", highest, highest)
  end)
  return ("from 0 to %d halvings"):format(highest)
end

local function worst_cells(subject)
  local least = 1
  each_marking(subject, function(marks, indicators)
    local marked = lists.map(indicators, function(value, k) return marks[k] > 0 and value or 0 end)
    least = math.min(least, math.max(table.unpack(marked)) / math.max(table.unpack(indicators)))
    verdict.expect(
      least >= 0.5,
      "the worst marked cell has only %.2g of the largest indicator, so the error will not fall",
      least
    )
  end)
  return ("the worst marked cell has %.2g of the largest indicator"):format(least)
end

return {
  { "some cell", some_cell },
  { "range of marks", range },
  { "worst cells", worst_cells },
  runs.resume,
  runs.adaptive,
}
