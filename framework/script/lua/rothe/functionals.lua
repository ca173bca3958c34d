-- Numbers that are made from the fields. They are expressions without a position.
local core = require "rothe.core"
local errors = require "rothe.errors"
local expression = require "rothe.expression"
local place = require "rothe.place"

---@class rothe
local functionals = {}

---The integral of e.
---@param e rothe.Value
---@param where rothe.Where?  a region or a boundary; the whole domain by default
---@return rothe.Expression
function functionals.integral(e, where)
  expression.checked(e, "the first argument of rothe.integral")
  return (errors.check(core.integral(e, place.of_integral(where, "the region or boundary"))))
end

---The value of e at a point.
---@param e rothe.Value
---@param point number[]|number
---@return rothe.Expression
function functionals.at(e, point)
  expression.checked(e, "the first argument of rothe.at")
  point = type(point) == "number" and { point } or point
  local valid = errors.is_list(point, errors.is_finite) and #point >= 1 and #point <= 3
  errors.expect(valid, "the point of rothe.at", "a list of 1 to 3 numbers", point)
  return (errors.check(core.at(e, point)))
end

---What enters through a boundary per unit time, in the sense of the condition `inflow`.
---@param field rothe.Expression
---@param boundary rothe.Where
---@return rothe.Expression
function functionals.inflow(field, boundary)
  expression.checked(field, "the first argument of rothe.inflow")
  local name = type(boundary) == "table" and boundary.boundary or boundary
  local named = type(name) == "string" or math.type(name) == "integer"
  errors.expect(named, "the second argument of rothe.inflow", "a boundary's name", boundary)
  return (errors.check(core.inflow(field, tostring(name))))
end

return functionals
