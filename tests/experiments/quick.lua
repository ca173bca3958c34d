-- Runs the quick form of a script in problems/experiments/, and returns its tables by name.
local check = require "check"

local folder = check.source .. "/problems/experiments/"
package.path = folder .. "?.lua;" .. package.path
local experiment = require "experiment"

function experiment.write(line) print("# " .. line:gsub("\n", "")) end

return function(name)
  experiment.tables = {}
  dofile(folder .. name .. ".lua")
  return experiment.tables
end
