-- Rothe: time-dependent diffusion, reaction and transport problems.
local core = require "rothe.core"
local errors = require "rothe.errors"

---@class rothe
---@field x rothe.Expression
---@field y rothe.Expression
---@field z rothe.Expression
---@field t rothe.Expression
---@field pi number
---@field version string
local rothe = {
  x = core.coordinate(0),
  y = core.coordinate(1),
  z = core.coordinate(2),
  t = core.coordinate(3),
  pi = math.pi,
  version = core.version,
  mesh = {},
}

-- A misspelt name is an error where it stands, not a nil that causes one later.
local function publish(target, what, functions)
  for name, operation in pairs(functions) do
    target[name] = core.framed(operation)
  end
  setmetatable(target, {
    __index = function(_, key) errors.unknown(what, key, errors.sorted_keys(target)) end,
  })
end

publish(rothe.mesh, "mesh constructor", require "rothe.mesh")
publish(rothe, "name in rothe", require("rothe.expression").functions)
publish(rothe, "name in rothe", {
  problem = require("rothe.problem").new,
  solve = require("rothe.solve").solve,
  parameter = require("rothe.parameters").get,
  ---@param study rothe.Study
  compare = function(study) return require "rothe.compare"(study) end,
  ---@return table[] descriptors of every plugin, by kind and name
  plugins = function() return (core.plugins()) end,
  ---@return integer rank  of this process under mpirun, from 0
  ---@return integer ranks
  rank = function() return core.rank() end,
})

return rothe
