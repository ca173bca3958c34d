-- Meshes. Every operation returns a new one.
local console = require "rothe.console"
local converters = require "rothe.converters"
local core = require "rothe.core"
local errors = require "rothe.errors"
local expression = require "rothe.expression"
local kept_meshes = require "rothe.kept_meshes"
local place = require "rothe.place"

---@class rothe.Mesh
---@field dimension integer
---@field cells integer
---@field vertices integer
---@field measure number
---@field boundaries string[]
---@field regions string[]
local Mesh = {}

---@class rothe.Grid
---@field x number[]?  {low, high}; {0, 1} by default, like y and z
---@field y number[]?
---@field z number[]?
---@field cells (integer|integer[])?
---@field shape string?

local function is_count(value) return errors.is_finite(value) and value >= 1 and value % 1 == 0 end

local function generate(request, axes, shapes)
  local keys, bounds = { "cells", table.unpack(axes) }, {}
  keys[#keys + 1] = shapes and "shape"
  errors.expect_keys(request, "mesh", keys)
  for _, axis in ipairs(axes) do
    local range = request[axis] or { 0, 1 }
    errors.expect(errors.is_list(range, errors.is_finite, 2), axis, "{low, high}", range)
    table.move(range, 1, 2, #bounds + 1, bounds)
  end
  local cells = request.cells
  if is_count(cells) then cells = table.move({ cells, cells, cells }, 1, #axes, 1, {}) end
  local counts = #axes == 1 and "a positive integer" or ("%d positive integers"):format(#axes)
  errors.expect(cells == nil or errors.is_list(cells, is_count, #axes), "cells", counts, cells)
  local shape = request.shape
  if shape and shape ~= shapes[1] and shape ~= shapes[2] then
    errors.unknown("shape", shape, shapes)
  end
  return (errors.check(core.mesh_generate(shape and shape == shapes[2], bounds, cells or {})))
end

---@class rothe.MeshConstructors
local mesh = {}

---@param request rothe.Grid?
---@return rothe.Mesh
function mesh.interval(request) return generate(request or {}, { "x" }) end

---@param request rothe.Grid?
---@return rothe.Mesh
function mesh.rectangle(request)
  return generate(request or {}, { "x", "y" }, { "triangle", "quadrilateral" })
end

---@param request rothe.Grid?
---@return rothe.Mesh
function mesh.box(request)
  return generate(request or {}, { "x", "y", "z" }, { "tetrahedron", "hexahedron" })
end

---@class rothe.Round
---@field radius number?  1 by default
---@field cells integer?  along a radius

local function round(request, dimension, default_cells)
  errors.expect_keys(request, "mesh", { "radius", "cells" })
  local radius, cells = request.radius or 1, request.cells or default_cells
  errors.expect(errors.is_finite(radius) and radius > 0, "radius", "a positive number", radius)
  errors.expect(is_count(cells), "cells", "a positive integer", cells)
  return (errors.check(core.mesh_round(dimension, radius, cells)))
end

---A disk about the origin, whose boundary is "surface".
---@param request rothe.Round?
---@return rothe.Mesh
function mesh.disk(request) return round(request or {}, 2, 4) end

---A ball about the origin, whose boundary is "surface".
---@param request rothe.Round?
---@return rothe.Mesh
function mesh.ball(request) return round(request or {}, 3, 2) end

local function parse(name, contents)
  local result, notices = errors.check(core.mesh_read(name, kept_meshes.curved, contents))
  for line in notices:gmatch "[^\n]+" do
    console.notice(line)
  end
  return result
end

---A Gmsh mesh; a geometry, which Gmsh meshes; or a mesh of another format, through meshio. The path
---is relative to the script.
---@param path string
---@return rothe.Mesh
function mesh.read(path)
  errors.expect(type(path) == "string", "the argument of rothe.mesh.read", "a path", path)
  path = errors.beside_script(path)
  if not converters.knows(path) then return parse(path) end
  return parse(path, kept_meshes.next(function() return converters.of_file(path) end))
end

---The mesh that Gmsh makes of the text of a .geo file.
---@param text string
---@return rothe.Mesh
function mesh.gmsh(text)
  errors.expect(type(text) == "string", "the argument of rothe.mesh.gmsh", "a geometry's text", text)
  local name = "the text of rothe.mesh.gmsh"
  return parse(name, kept_meshes.next(function() return converters.of_geometry(text, name) end))
end

local function check_self(self)
  errors.expect(getmetatable(self) == core.Mesh, "the value before the colon", "a mesh", self)
end

local function named(self, faces, name, condition)
  check_self(self)
  errors.expect(type(name) == "string", "the name", "a string", name)
  expression.checked(condition, "the condition")
  return (errors.check(core.mesh_name(self, faces, name, condition)))
end

---Moves the boundary faces whose centres meet the condition to the boundary `name`.
---@param name string
---@param condition rothe.Value
---@return rothe.Mesh
function Mesh:boundary(name, condition) return named(self, true, name, condition) end

---Moves the cells whose centres meet the condition to the region `name`.
---@param name string
---@param condition rothe.Value
---@return rothe.Mesh
function Mesh:region(name, condition) return named(self, false, name, condition) end

---Removes the cells whose centres meet the condition. The faces that this lays bare have no name.
---@param condition rothe.Value
---@return rothe.Mesh
function Mesh:without(condition)
  check_self(self)
  return (errors.check(core.mesh_without(self, expression.checked(condition, "the condition"))))
end

local function moved(self, method, images)
  check_self(self)
  local expected = ("a list of %d expressions"):format(self.dimension)
  errors.expect(
    errors.is_list(images, expression.is_value, self.dimension),
    "the argument of " .. method,
    expected,
    images
  )
  return (errors.check(core.mesh_map(self, method == "bend", table.unpack(images))))
end

---Moves every vertex, to grade the mesh. Straight sides stay straight.
---@param images rothe.Value[]  the new coordinates, in terms of the old
---@return rothe.Mesh
function Mesh:map(images) return moved(self, "map", images) end

---Moves every point. If the new coordinates hold the time, the domain moves.
---@param images rothe.Value[]  the new coordinates, in terms of the old
---@return rothe.Mesh
function Mesh:bend(images) return moved(self, "bend", images) end

---Puts a boundary, named faces inside the mesh, or those between a region and the others on the
---zero set of `level`.
---@param where rothe.Where
---@param level rothe.Value
---@return rothe.Mesh
function Mesh:curve(where, level)
  check_self(self)
  local name, kind = place.read(where, "the first argument of curve")
  expression.checked(level, "the level")
  return (errors.check(core.mesh_curve(self, name, kind == "region", level)))
end

---Says that the corners of the mesh are meant, so that no run doubts them.
---@return rothe.Mesh
function Mesh:faceted()
  check_self(self)
  return (errors.check(core.mesh_facet(self)))
end

local members = {
  "boundary",
  "region",
  "without",
  "map",
  "bend",
  "curve",
  "faceted",
  "dimension",
  "cells",
  "vertices",
  "measure",
  "boundaries",
  "regions",
}

function core.Mesh.__index(self, key)
  if Mesh[key] then return core.framed(Mesh[key]) end
  if key == "dimension" or key == "cells" or key == "vertices" or key == "measure" then
    return core.mesh_property(self, key)
  end
  if key ~= "boundaries" and key ~= "regions" then
    errors.unknown("member of a mesh", key, members)
  end
  local names = {}
  for name in core.mesh_names(self, key == "boundaries"):gmatch "(.-)\n" do
    names[#names + 1] = name
  end
  return names
end

return mesh
