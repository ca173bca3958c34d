-- Orders in space, on distorted meshes.
local check = require "check"
local manufactured = require "manufactured"
local rothe = require "rothe"
local x, y, z, t, sin = rothe.x, rothe.y, rothe.z, rothe.t, rothe.sin
local u = rothe.fields "u"

local shapes = {
  { name = "interval", dimension = 1, degrees = 6, cells = 6, adaptive = true },
  { name = "triangle", dimension = 2, degrees = 6, cells = 8, adaptive = true },
  { name = "quadrilateral", dimension = 2, degrees = 4, cells = 4 },
  { name = "tetrahedron", dimension = 3, degrees = 4, cells = 3, adaptive = true },
  { name = "hexahedron", dimension = 3, degrees = 2, cells = 4 },
}

local function distorted(shape, cells)
  local constructor = ({ "interval", "rectangle", "box" })[shape.dimension]
  local images = {
    x + 0.08 * sin(2 * x + 3 * y),
    y + 0.08 * sin(3 * x + 2 * z + 1),
    z + 0.08 * sin(2 * x + 2 * y),
  }
  return rothe.mesh
    [constructor] { cells = cells, shape = shape.dimension > 1 and shape.name or nil }
    :map(table.move(images, 1, shape.dimension, 1, {}))
end

-- The solution is linear in time, so the integrator adds no error.
local function problem_on(shape, cells)
  local exact = (1 + t) * sin(4 * x + 2 * y + z + 0.5)
  return rothe.problem {
    mesh = distorted(shape, cells),
    time = { 0, 1 },
    equations = { u = manufactured(u, exact, shape.dimension, { diffusion = 1 + x / 2 }) },
  }
end

for _, shape in ipairs(shapes) do
  for degree = 1, shape.degrees do
    check.test(
      ("order %d on the %s of degree %d"):format(degree + 1, shape.name, degree),
      function()
        local method = { degree = degree, adapt = false, step = 0.5, integrator = "ros3pl" }
        local cells = shape.cells * (degree <= 2 and 2 or 1)
        cells = shape.dimension == 3 and degree == 2 and 4 or cells
        local coarse = rothe.solve(problem_on(shape, cells), method).stats.error
        local fine = rothe.solve(problem_on(shape, 2 * cells), method).stats.error
        check.between(check.order(coarse, fine), degree + 0.75, degree + 1.4)
      end
    )
  end
end

for _, shape in ipairs(shapes) do
  for degree = 1, shape.adaptive and shape.degrees or 0 do
    check.test(
      ("adaptation meets the tolerance on the %s of degree %d"):format(shape.name, degree),
      function()
        local problem = problem_on(shape, 2)
        local start = rothe.solve(problem, { degree = degree, adapt = false, step = 0.5 }).stats
        local tolerance = start.error / (shape.dimension == 3 and 4 or 30)
        local stats = rothe.solve(
          problem,
          { degree = degree, step = 0.5, tolerance = { absolute = tolerance } }
        ).stats
        check.at_least(stats.dofs, start.dofs + 1)
        check.between(stats.error / tolerance, 0.1, 2)
      end
    )
  end
end

check.done()
