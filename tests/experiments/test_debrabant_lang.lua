-- The quick form of Tables 7.1 to 7.3 of Debrabant and Lang 2007.
local check = require "check"
local tables = require "quick" "debrabant_lang"

for _, name in ipairs { "Table 7.1", "Table 7.2", "Table 7.3" } do
  check.test(name .. ": the mesh, the estimate and the control are the paper's", function()
    check.at_least(#tables[name], 1, "rows")
    for _, row in ipairs(tables[name]) do
      check.between(row.unknowns / row.published.unknowns, 0.75, 1.25, "mesh")
      check.between(row.space / row.published.space, 0.9, 1.1, "error in space")
      check.near(row.order, row.published.order, 0.1, "order")
      check.at_most(row.control, 1.2, "error over bound")
      if row.tolerance <= 1e-3 then check.between(row.index, 0.95, 1.25, "estimate over error") end
    end
  end)
end

check.done()
