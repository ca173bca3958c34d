-- The contract of refiner.h. The core makes the meshes and verifies them.
local core = require "rothe.core"
local errors = require "rothe.errors"
local runs = require "rothe.check.runs"
local verdict = require "rothe.check.verdict"

local starts = {}
for dimension = 1, 3 do
  for _, layout in ipairs { "structured", "irregular", "periodic", "roughly periodic" } do
    local name = ("%dD, %s"):format(dimension, layout)
    starts[#starts + 1] = { name = name, dimension = dimension, layout = layout }
  end
end

-- Calls body(what was seen, dimension) for each starting mesh.
local function each_trial(subject, aspect, body)
  return verdict.each(starts, function(start)
    local settings = subject:settings()
    local seen = errors.check(core.refiner_trial(settings, start.dimension, start.layout, aspect))
    body(seen, start.dimension)
  end)
end

local function verified(aspect)
  return {
    aspect,
    function(subject)
      local meshes = 0
      local count = each_trial(subject, aspect, function(seen) meshes = meshes + seen.meshes end)
      return ("right in %d meshes from %d starting meshes"):format(meshes, count)
    end,
  }
end

local function expect_sound_tree(subject, seen, dimension)
  verdict.expect(
    seen.worst_shape >= 0.02,
    "cells degenerate: volume / diameter^%d falls to %.2g of the root's",
    dimension,
    seen.worst_shape
  )
  verdict.expect(seen.idle_change == 0, "marks of 0 change %d cells", seen.idle_change)
  verdict.expect(seen.remembered == 0, "`start` keeps %d cells of the old tree", seen.remembered)
  verdict.expect(
    subject.refines_locally or not seen.graded,
    "it makes graded meshes, so it must declare .brings = ROTHE_LOCAL_REFINEMENT"
  )
  verdict.expect(
    seen.cells_a_round < 14 ^ dimension,
    "refining one cell adds %.0f, which is not local",
    seen.cells_a_round
  )
end

-- Coarsening is allowed, not demanded, so how far it goes is only reported.
local function tree(subject)
  local shapes, left_over, words = {}, 0, {}
  each_trial(subject, "figures", function(seen, dimension)
    expect_sound_tree(subject, seen, dimension)
    shapes[dimension] = math.min(shapes[dimension] or 1, seen.worst_shape)
    left_over = math.max(left_over, seen.left_over)
  end)
  for _, dimension in ipairs(errors.sorted_keys(shapes)) do
    words[#words + 1] = ("%.3f in %dD"):format(shapes[dimension], dimension)
  end
  local coarsening = left_over == 0 and "returns to the starting mesh"
    or ("leaves up to %d cells more than the starting mesh has"):format(left_over)
  return ("worst shape %s; coarsening %s"):format(table.concat(words, ", "), coarsening)
end

-- Stretched cells may have any shape, so only the soundness of their meshes is judged.
local function stretching(subject)
  local meshes, left_over = 0, 0
  local all = { table.unpack(starts) }
  for dimension = 2, 3 do
    all[#all + 1] = { name = dimension .. "D, thin", dimension = dimension, layout = "thin" }
  end
  verdict.each(all, function(start)
    local seen = errors.check(
      core.refiner_trial(subject:settings(), start.dimension, start.layout, "stretching")
    )
    verdict.expect(seen.idle_change == 0, "marks of 0 change %d cells", seen.idle_change)
    meshes, left_over = meshes + seen.meshes, math.max(left_over, seen.left_over)
  end)
  if meshes == 0 then return "it has no `stretch`, so its cells keep their shapes" end
  return ("right in %d meshes; coarsening leaves up to %d cells more than the start has"):format(
    meshes,
    left_over
  )
end

return {
  verified "conformity",
  verified "measures",
  verified "overlaps",
  verified "marks",
  { "shapes, coarsening", tree },
  { "stretching", stretching },
  runs.resume,
  runs.adaptive,
}
