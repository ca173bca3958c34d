-- What a checkpoint keeps of the meshes that a script has read, so that a resumed run gets the same
-- ones without Gmsh or meshio. Those that a program made go by the order in which they were asked for.
local kept_meshes = {
  ---False while a checkpoint is resumed that was written when all cells had straight sides.
  curved = true,
}

-- A sweep may make hundreds, and only the last few can belong to the solve that writes the checkpoint.
local most_kept = 8

local count, kept, saved = 0, {}, {}

---The saved contents of the next mesh, or else what `convert` returns.
---@param convert fun(): string?
---@return string?
function kept_meshes.next(convert)
  count = count + 1
  kept[count], kept[count - most_kept] = saved[tostring(count)] or convert(), nil
  return kept[count]
end

---Triples of strings for the end of a command's record.
---@return string
function kept_meshes.pack()
  local pieces = { kept_meshes.curved and string.pack("s4s4s4", "mesh", "curved", "") or "" }
  for number = count - most_kept + 1, count do
    pieces[#pieces + 1] = kept[number] and string.pack("s4s4s4", "mesh", number, kept[number])
  end
  return table.concat(pieces)
end

---@param values table<string, string>  the triples, by their second string
function kept_meshes.restore(values) saved, kept_meshes.curved = values, values.curved ~= nil end

return kept_meshes
