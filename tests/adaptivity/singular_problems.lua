-- Two problems whose exact solutions are singular at a point.
local rothe = require "rothe"
local x, y, t = rothe.x, rothe.y, rothe.t
local abs, exp, lt, sqrt = rothe.abs, rothe.exp, rothe.lt, rothe.sqrt
local u = rothe.fields "u"

-- Laplace's equation on an L. The angle is counted from the diagonal, which avoids the cut of atan.
local function corner()
  local r = sqrt(x ^ 2 + y ^ 2)
  local angle = 2 * rothe.atan((y - x) / (math.sqrt(2) * r + x + y + 1e-300))
  local exact = r ^ (2 / 3) * rothe.cos(2 / 3 * angle)
  return rothe.problem {
    mesh = rothe.mesh
      .rectangle({ x = { -1, 1 }, y = { -1, 1 }, cells = 2 })
      :without(lt(x, 0) * lt(y, 0)),
    time = "steady",
    equations = { u = { diffusion = 1, exact = exact, boundary = { all = { value = exact } } } },
  }
end

local function cusp()
  local exact = abs(x - 0.3137) ^ 0.6 * exp(-t)
  return rothe.problem {
    mesh = rothe.mesh.interval { cells = 2 },
    time = { 0, 1 },
    equations = { u = { source = -u, initial = exact, exact = exact } },
  }
end

return { corner = corner, cusp = cusp }
