-- The lowest mode of a square grows 190-fold, and so does every early error in it.
local rothe = require "rothe"
local pi = math.pi
local u = rothe.fields "u"

local exact = rothe.exp((25 - 2 * pi ^ 2) * rothe.t)
  * rothe.sin(pi * rothe.x)
  * rothe.sin(pi * rothe.y)

return rothe.problem {
  mesh = rothe.mesh.rectangle { cells = 2 },
  time = { 0, 1 },
  equations = {
    u = {
      diffusion = 1,
      source = 25 * u,
      initial = exact,
      exact = exact,
      boundary = { all = { value = 0 } },
    },
  },
}
