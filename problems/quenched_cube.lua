-- A hot cube whose walls are held at 0 from the start. The solution is the product of those of three
-- slabs, whose series here is exact from t = 0.01 on.
local rothe = require "rothe"
local pi = math.pi

local function slab(position)
  local sum = 0
  for k = 1, 13, 2 do
    sum = sum + 4 / (k * pi) * rothe.sin(k * pi * position) * rothe.exp(-(k * pi) ^ 2 * rothe.t)
  end
  return sum
end

return rothe.problem {
  mesh = rothe.mesh.box {},
  time = { 0, 0.05 },
  equations = {
    u = {
      diffusion = 1,
      initial = 1,
      exact = slab(rothe.x) * slab(rothe.y) * slab(rothe.z),
      boundary = { all = { value = 0 } },
    },
  },
}
