-- Burgers' equations in 2D: a front moves from the diagonal to the upper left corner (Schroeder,
-- Gerisch and Lang).
local rothe = require "rothe"
local x, y, t = rothe.x, rothe.y, rothe.t
local u, v = rothe.fields("u", "v")

local D = rothe.parameter("D", 0.01)
local front = (1 - rothe.tanh((-4 * x + 4 * y - t) / (64 * D))) / 2

local function equation(exact)
  return {
    diffusion = D,
    velocity = { u, v },
    initial = exact,
    exact = exact,
    boundary = { all = { value = exact } },
  }
end

return rothe.problem {
  mesh = rothe.mesh.rectangle { x = { 0, 1 }, y = { 0, 1 }, cells = { 4, 4 } },
  time = { 0, 2 },
  equations = { u = equation(3 / 4 - front / 4), v = equation(3 / 4 + front / 4) },
}
