-- The name of a region or a boundary, as a user may give it.
local console = require "rothe.console"
local errors = require "rothe.errors"

---@alias rothe.Where string|integer|{ region: string }|{ boundary: string }

local place = {}

local function is_name(value) return type(value) == "string" or math.type(value) == "integer" end

---The name, and "region" or "boundary" if the user has said which.
---@param where rothe.Where
---@param what string  for the message
---@return string name
---@return string? kind
function place.read(where, what)
  if is_name(where) then return tostring(where) end
  local kind, name = next(type(where) == "table" and where or {})
  local valid = (kind == "region" or kind == "boundary") and is_name(name) and not next(where, kind)
  errors.expect(valid, what, "a name, { region = name } or { boundary = name }", where)
  return tostring(name), kind
end

local function holds(names, name)
  for _, other in ipairs(names) do
    if other == name then return true end
  end
  return false
end

-- For each mesh, the names that have been looked at.
local seen = setmetatable({}, { __mode = "k" })

---The place of an integral as the core takes it. A name that could mean two things gets one notice.
---@param where rothe.Where?
---@param what string
---@param mesh rothe.Mesh?
---@return string?
function place.of_integral(where, what, mesh)
  if where == nil then return nil end
  local name, kind = place.read(where, what)
  if kind then return kind .. "\n" .. name end
  if not mesh then return name end
  seen[mesh] = seen[mesh] or {}
  if not seen[mesh][name] and holds(mesh.regions, name) and holds(mesh.boundaries, name) then
    local text = "%q is both a region and a boundary, and the integral is over the region; "
      .. "write { region = %q } or { boundary = %q } to choose"
    console.notice(text:format(name, name, name))
  end
  seen[mesh][name] = true
  return name
end

return place
