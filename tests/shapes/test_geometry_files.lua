-- Curved cells from Gmsh: its files, its geometries, and runs on them that are resumed.
local check = require "check"
local rothe = require "rothe"
local x, y, z, pi = rothe.x, rothe.y, rothe.z, math.pi
local u = rothe.fields "u"

local folder = check.folder()
local solids = 'SetFactory("OpenCASCADE");\n'
local plate = solids .. [[
Rectangle(1) = {0, 0, 0, 2, 1}; Disk(2) = {0.7, 0.5, 0, 0.25};
BooleanFragments{ Surface{1, 2}; Delete; }{ }
Physical Surface("core") = {2}; Physical Surface("rest") = {3};
Physical Curve("seam") = Boundary{ Surface{2}; };
Physical Curve("left") = Curve In BoundingBox{-0.1, -1, -1, 0.1, 2, 1};
Physical Point("corner") = Point In BoundingBox{-0.1, -0.1, -1, 0.1, 0.1, 1};
]]

local function gmsh(name, geometry, options)
  check.write(folder .. "/source.geo", geometry .. "\n")
  local status, output = check.shell(("cd %s && gmsh source.geo -v 1 %s -o %s"):format(folder, options, name))
  check.equal(status, 0, output)
  return folder .. "/" .. name
end

local function state_on(mesh, method)
  local problem = rothe.problem { mesh = mesh, time = { 0, 1 }, equations = { u = { diffusion = 1 } } }
  return rothe.solve(problem, method or { adapt = false, step = 1, degree = 1 })
end

-- A quarter of a torus, so that edges and faces of every kind are curved. Nodes that are read in a
-- wrong order would miss its volume by far more than their order allows.
local bend = solids .. [[
Disk(1) = {1, 0, 0, 0.4}; Mesh.MeshSizeMin = 0.25; %s
Extrude{ {0, 1, 0}, {0, 0, 0}, Pi / 2 }{ Surface{1}; %s }
]]
for name, parts in pairs {
  tetrahedra = { "", "" },
  prisms = { "", "Layers{4}; Recombine;" },
  hexahedra = { "Recombine Surface{1};", "Layers{4}; Recombine;" },
} do
  check.test(name .. " of a higher order come ever closer to their shape", function()
    for order, miss in pairs { [2] = 1e-3, [5] = 1e-5 } do
      local mesh = rothe.mesh.read(gmsh("bend.msh", bend:format(table.unpack(parts)), "-3 -order " .. order))
      check.near(mesh.measure / (0.08 * pi * pi), 1, miss, "order " .. order)
    end
  end)
end

check.test("a curve between regions is kept, in triangles and in split quadrilaterals", function()
  for _, case in ipairs {
    { "", "-order 3 -format msh22", 1e-4 },
    { "Recombine Surface{:};", "-order 8 -bin", 1e-9 },
  } do
    local mesh = rothe.mesh.read(gmsh("plate.msh", plate .. case[1], "-2 -clcurv 12 " .. case[2]))
    local state = state_on(mesh:map { 2 * x, y }, { degree = 3 })
    check.near(state:integral(1, "core") / (pi / 8), 1, case[3])
    check.near(state:integral(1), 4, 1e-9)
  end
end)

check.test("a probe on the true surface of a ball of second order is accepted", function()
  local ball = gmsh("ball.msh", solids .. "Sphere(1) = {0, 0, 0, 1};", "-3 -order 2 -clscale 1.5")
  local state = state_on(rothe.mesh.read(ball))
  for k = 0, 100 do
    local height, angle = 1 - k / 50, 2.4 * k
    local radius = math.sqrt(1 - height ^ 2)
    local point = { radius * math.cos(angle), radius * math.sin(angle), height }
    check.near(state:value(x * x + y * y + z * z, point), 1, 5e-3)
  end
  check.fails(function() state:value(u, { 0, 1.02, 0 }) end, "outside the mesh")
end)

check.test("named faces inside a mesh can be curved, and other names say why they are none", function()
  local mesh = rothe.mesh.read(gmsh("straight.msh", plate, "-2"))
  local state = state_on(mesh:curve("seam", (x - 0.7) ^ 2 + (y - 0.5) ^ 2 - 0.0625), { degree = 4 })
  check.near(state:integral(1, "core"), pi / 16, 1e-12)
  check.fails(function() state:integral(1, "seam") end, "'seam' names faces inside the mesh")
  check.fails(function() state:integral(1, "corner") end, "a group of points")
  check.contains(table.concat(mesh:without(rothe.by_region { core = 1, rest = 0 }).boundaries, " "), "seam")
  local lost = state_on(rothe.mesh.read(gmsh("lost.msh", plate, "-2 -save_all -format msh22")))
  check.fails(function() lost:integral(1, "left") end, "Mesh.SaveAll")
end)

check.test("parametric nodes and the names of partitions are read, and one partition is refused", function()
  local new_style = "-part 3 -setnumber Mesh.PartitionOldStyleMsh2 0 -part_physicals "
  for _, options in ipairs {
    "-save_parametric -format msh22",
    "-save_parametric -format msh22 -bin",
    new_style,
    new_style .. "-format msh22",
  } do
    local mesh = rothe.mesh.read(gmsh("whole.msh", plate, "-2 " .. options))
    check.equal(#mesh.regions + #mesh.boundaries, 3, options)
    check.near(state_on(mesh):integral(1, "left"), 1, 1e-12, options)
  end
  for _, options in ipairs { "", "-format msh22", "-part_ghosts -bin" } do
    gmsh("piece.msh", plate, "-2 -part 2 -part_split " .. options)
    for piece = 1, 2 do
      check.fails(function() rothe.mesh.read(("%s/piece_%d.msh"):format(folder, piece)) end, "only partition")
    end
  end
end)

check.test("Gmsh meshes a geometry coarsely and closely", function()
  local mesh = rothe.mesh.read(check.write(folder .. "/a plate; $(x).geo", plate))
  check.at_most(mesh.cells, 300)
  check.near(state_on(mesh, { degree = 4 }):integral(1, "core") / (pi / 16), 1, 1e-8)
  local unended = solids .. 'Disk(1) = {0, 0, 0, 1}; Physical Curve("rim") = {1};'
  local rim_only = rothe.mesh.read(check.write(folder .. "/unended.geo", unended))
  check.near(rim_only.measure, pi, 1e-8)
  check.equal(rim_only.boundaries[1], "rim")
  check.fails(function() rothe.mesh.gmsh "Point(1) = {0, 0, 0};\nDisc(1)" end, "Gmsh cannot mesh", "line 2")
end)

check.test("the solids of a CAD file are joined, and go by their numbers", function()
  local blocks = solids .. "Box(1) = {0, 0, 0, 4, 1, 1}; Box(2) = {4, 0, 0, 4, 1, 1};"
  for _, name in ipairs { "blocks.step", "blocks.brep" } do
    local mesh = rothe.mesh.read(gmsh(name, blocks, "-0"))
    check.equal(table.concat(mesh.regions, " "), "1 2")
    check.near(state_on(mesh):integral(1, "all"), 34, 1e-9)
  end
end)

local script = [[
local rothe = require "rothe"
local u = rothe.fields "u"
local function stop(state)
  if os.getenv "STOP" and state.stats.steps == 3 then io.popen "kill -INT $PPID":close() end
end
return rothe.problem {
  mesh = rothe.mesh.read "disk.geo":bend { rothe.x * (1 + rothe.t), rothe.y },
  time = { 0, 0.2 },
  equations = { u = { diffusion = 1, initial = rothe.x, boundary = { all = { inflow = -u } } } },
  integrals = { area = 1, square = u * u },
  method = { degree = 2, tolerance = 1e-3, on_step = stop },
}
]]

check.test("a run resumes without Gmsh, and says which package a new one lacks", function()
  check.write(folder .. "/run.lua", script)
  check.write(folder .. "/disk.geo", solids .. "Disk(1) = {0, 0, 0, 1};")
  local function launch(variables, arguments)
    return check.shell(("cd %s && %s %s %s"):format(folder, variables, check.program, arguments))
  end
  local _, whole = launch("", "run run.lua --quiet --output whole")
  check.contains(whole, ("area = %.7g"):format(1.2 * pi):sub(1, -2))
  check.equal(launch("STOP=1", "run run.lua"), 130)
  local status, _, messages = launch("PATH=/nowhere", "run run.lua --output other")
  check.equal(status, 2)
  check.contains(messages, "the Debian package gmsh")
  os.remove(folder .. "/disk.geo")
  check.equal(select(2, launch("PATH=/nowhere", "resume run.out --quiet")), whole)
end)

-- The first release wrote it, after one step on a disk of second order with twelve sides.
check.test("a checkpoint from before curved cells resumes with straight sides", function()
  local archive = check.source .. "/tests/shapes/straight_sides.tar.xz"
  check.shell(("cd %s && tar -xJf '%s'"):format(folder, archive))
  local status, output, messages =
    check.shell(("cd %s && MESHES=$PWD %s resume disk.out"):format(folder, check.program))
  check.equal(status, 0, messages)
  check.contains(messages, "only their corners are used")
  check.contains(output, "t = 0.2 ", ("area = %.9g"):format(6 * math.sin(pi / 6)))
end)

check.done()
