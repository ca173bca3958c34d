-- The quick forms of Bornemann's experiments.
local check = require "check"
local quick = require "quick"

local tables = quick "bornemann_tables"

for _, number in ipairs { "VI", "VII", "VIII", "IX", "X", "XI" } do
  check.test("the errors of Table " .. number .. " take at most 1.5 times its work", function()
    for i = 1, 2 do
      local row = tables["Table " .. number][i]
      check.at_most(row.error, row.tolerance, "error")
      check.at_most(row.step_ratio, 1.5, "steps")
      check.at_most(row.node_ratio, 1.5, "nodes")
    end
  end)
end

check.test("Table XII: the L-shape takes no more steps than his", function()
  for i = 1, 2 do
    check.at_most(tables["Table XII"][i].steps, tables["Table XII"][i].published.steps)
  end
end)

check.test("the step grows like t^(5/4) and t^(7/8)", function()
  local rows = quick("bornemann_steps")["Figures 14 and 30"]
  check.near(rows[1].power, 5 / 4, 0.1)
  check.near(rows[2].power, 7 / 8, 0.1)
end)

check.done()
