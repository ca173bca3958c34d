-- Rothe: time-dependent diffusion, reaction and transport problems.
local core = require "rothe.core"
local errors = require "rothe.errors"
local hints = require "rothe.hints"
local problem = require "rothe.problem"
local slips = require "rothe.slips"
local solve = require "rothe.solve"

-- Editors gather the members from here, and from each table of functions that is marked as this class.
---@class rothe
---@field x rothe.Expression
---@field y rothe.Expression
---@field z rothe.Expression
---@field t rothe.Expression
---@field pi number
---@field version string
---@field mesh rothe.MeshConstructors
---@field parameter fun(name: string, default: number|string|boolean): any
---@field exp fun(a: rothe.Value): rothe.Value
---@field log fun(a: rothe.Value): rothe.Value
---@field sqrt fun(a: rothe.Value): rothe.Value
---@field abs fun(a: rothe.Value): rothe.Value
---@field sin fun(a: rothe.Value): rothe.Value
---@field cos fun(a: rothe.Value): rothe.Value
---@field tan fun(a: rothe.Value): rothe.Value
---@field sinh fun(a: rothe.Value): rothe.Value
---@field cosh fun(a: rothe.Value): rothe.Value
---@field tanh fun(a: rothe.Value): rothe.Value
---@field atan fun(a: rothe.Value): rothe.Value
---@field erf fun(a: rothe.Value): rothe.Value
---@field erfc fun(a: rothe.Value): rothe.Value
---@field min fun(a: rothe.Value, ...: rothe.Value): rothe.Value
---@field max fun(a: rothe.Value, ...: rothe.Value): rothe.Value
---@field lt fun(a: rothe.Value, b: rothe.Value): rothe.Value
---@field le fun(a: rothe.Value, b: rothe.Value): rothe.Value
---@field gt fun(a: rothe.Value, b: rothe.Value): rothe.Value
---@field ge fun(a: rothe.Value, b: rothe.Value): rothe.Value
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
    __index = function(_, key)
      if target == rothe and hints.spelling(key) then
        errors.raise(("there is no rothe.%s; write %s"):format(key, hints.spelling(key)))
      end
      errors.unknown(what, key, errors.sorted_keys(target))
    end,
  })
end

publish(rothe.mesh, "mesh constructor", require "rothe.mesh")
publish(rothe, "name in rothe", require("rothe.expression").functions)
publish(rothe, "name in rothe", require "rothe.data")
publish(rothe, "name in rothe", require "rothe.functionals")

---@class rothe
local commands = {
  ---@param stated rothe.Problem
  ---@return rothe.Problem
  problem = function(stated)
    slips.note_problem(problem.new(stated), problem.origin(stated))
    return stated
  end,
  ---@param stated rothe.Problem
  ---@param options rothe.Method?
  ---@return rothe.State
  solve = function(stated, options)
    slips.note_solve()
    return solve.solve(stated, options)
  end,
  parameter = require("rothe.parameters").get,
  ---@param study rothe.Study
  compare = function(study)
    slips.note_solve()
    return require "rothe.compare"(study)
  end,
  ---@return table[] descriptors of every plugin, by kind and name
  plugins = function() return (core.plugins()) end,
  ---@return integer rank  of this process under mpirun, from 0
  ---@return integer ranks
  rank = function() return core.rank() end,
}
publish(rothe, "name in rothe", commands)

return rothe
