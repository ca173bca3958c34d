-- Which meshes are doubted as samples of a curve.
local check = require "check"
local rothe = require "rothe"
local x, y, z, pi = rothe.x, rothe.y, rothe.z, math.pi
local u = rothe.fields "u"

local folder = check.folder()

local function solve(mesh, method)
  local problem = {
    mesh = mesh,
    time = { 0, 1 },
    equations = { u = { diffusion = 1, initial = 1 } },
    integrals = { amount = u },
    method = { adapt = false, step = 1, degree = 1 },
  }
  return rothe.solve(rothe.problem(problem), method)
end

local function doubt(mesh, tolerance) return solve(mesh, { tolerance = tolerance }).stats.doubt end

-- A fan of triangles within the unit circle, each on the given entity of the geometry. `order` 2 puts a
-- node on the circle between any two corners.
local function polygon(sides, entity, order)
  local nodes, elements = { "1 0 0 0" }, {}
  local function node(radius, step)
    local angle = 2 * pi * step / sides
    nodes[#nodes + 1] = ("%d %.17g %.17g 0"):format(#nodes + 1, radius * math.cos(angle), radius * math.sin(angle))
  end
  for side = 0, sides - 1 do
    node(1, side)
    node(0.5, side)
    node(1, side + 0.5)
    local here, there = 2 + 3 * side, 2 + 3 * ((side + 1) % sides)
    local middles = order and (" %d %d %d"):format(here + 1, here + 2, there + 1) or ""
    elements[#elements + 1] = ("%d %d 0 1 %d %d%s"):format(2 * side + 1, order and 9 or 2, here, there, middles)
    elements[#elements + 1] = ("%d 1 2 1 %d %d %d"):format(2 * side + 2, entity or side + 1, here, there)
  end
  local text = '$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n1\n1 1 "rim"\n$EndPhysicalNames\n'
    .. ("$Nodes\n%d\n%s\n$EndNodes\n"):format(#nodes, table.concat(nodes, "\n"))
    .. ("$Elements\n%d\n%s\n$EndElements\n"):format(#elements, table.concat(elements, "\n"))
  return rothe.mesh.read(check.write(folder .. "/polygon.msh", text))
end

check.test("samples of a circle are doubted, with the place and the remedies", function()
  check.contains(doubt(polygon(24, 1)), "straight sides of 'rim' near (", ".geo", "mesh:curve", "mesh:faceted")
  check.contains(doubt(polygon(7, 1)), "samples of a curve")
  check.contains(doubt(polygon(40)), "samples of a curve")
  check.contains(doubt(polygon(24, 1, 2), 1e-6), "curved sides")
end)

check.test("each remedy ends the doubt, and so does a wider tolerance", function()
  check.equal(doubt(polygon(24, 1):curve("rim", x * x + y * y - 1), 1e-10), nil)
  check.equal(doubt(polygon(24, 1):faceted():map { 2 * x, y }), nil)
  check.equal(doubt(polygon(24, 1, 2), 1e-4), nil)
  check.equal(doubt(polygon(24, 1), 0.05), nil)
  check.equal(doubt(polygon(24, 1), { absolute = 0.1 }), nil)
end)

check.test("true polygons and exact shapes are not doubted", function()
  local roof = rothe.mesh.box { cells = 4 }:map { x, y, z * (1 - 0.1 * rothe.abs(x - 0.5)) }
  local bent = rothe.mesh.rectangle { x = { 1, 2 } }:bend { x * rothe.cos(y), x * rothe.sin(y) }
  for name, mesh in pairs {
    hexagon = polygon(6, 1),
    octagon = polygon(8, 0),
    dodecagon = polygon(12),
    flame = check.problem "flame".mesh,
    staircase = rothe.mesh.rectangle {}:region("a", rothe.lt(x * x + y * y, 0.5)),
    roof = roof,
    bent = bent,
    ball = rothe.mesh.ball { cells = 1 },
  } do
    check.equal(doubt(mesh, 1e-9), nil, name)
  end
end)

check.test("a mapped pipe and a curve with a corner inside a side are doubted", function()
  local pipe = rothe.mesh.box { x = { 1, 2 }, cells = 5 }:map { x * rothe.cos(y), x * rothe.sin(y), z }
  check.contains(doubt(pipe), "samples of a curve")
  local tent = rothe.mesh.rectangle { cells = 4 }:curve("top", y - 1 + 0.2 * rothe.abs(x - 0.3))
  check.contains(doubt(tent, 1e-6), "misses its curve")
end)

check.test("the bar of an integral covers what the shape misses", function()
  for _, mesh in ipairs { polygon(100, 1), polygon(24, 1, 2) } do
    local method = { control = "estimate", tolerance = 1e-2 }
    local state, meant = solve(mesh, method), solve(mesh:faceted(), method)
    local added = state:observed_errors().amount - meant:observed_errors().amount
    check.between(added / (pi - state:observed().amount), 1, 2)
  end
end)

check.done()
