-- Meshes, tables and scripts as users save them.
local check = require "check"
local rothe = require "rothe"
local x = rothe.x

local samples, folder = check.source .. "/tests/input/samples/", check.folder()

local function solve(mesh, equation, method)
  return rothe.solve(
    rothe.problem { mesh = mesh, time = { 0, 100 }, equations = { u = equation } },
    method
  )
end

for name in
  (
    "plate-22 plate-41 plate-22-binary plate-41-binary plate-second-order plate-mixed "
    .. "plate-partitioned solid-tetrahedra solid-hexahedra solid-mixed"
  ):gmatch "%S+"
do
  check.test("heat flows through the two layers of " .. name, function()
    local mesh = rothe.mesh.read(samples .. name .. ".msh")
    check.near(mesh.measure, 2, 1e-12)
    local exact = rothe.min(x, 1 + (x - 1) / 3)
    local state = solve(mesh, {
      diffusion = rothe.by_region { west = 1, [77] = 3 },
      exact = exact,
      initial = x,
      boundary = { ["cold end"] = { value = 0 }, ["41"] = { inflow = 1 } },
    }, { degree = 2, adapt = false })
    check.at_most(state.stats.error, 1e-5)
    check.near(state:integral(1, "all"), mesh.dimension == 2 and 6 or 10, 1e-12)
  end)
end

check.test("an element may be in several groups", function()
  for _, name in ipairs { "plate-22", "plate-41" } do
    local state = solve(rothe.mesh.read(samples .. name .. ".msh"), {})
    check.near(state:integral(1, "plate") + 10 * state:integral(1, "ends"), 22, 1e-12)
  end
end)

check.test("`all` covers unmarked faces, and an unstructured mesh adapts", function()
  for _, name in ipairs { "no-groups", "solid-mixed", "solid-hexahedra" } do
    local exact = rothe.exp(x) * rothe.sin(rothe.y + 0.5)
    local equation =
      { diffusion = 1, initial = exact, exact = exact, boundary = { all = { value = exact } } }
    local mesh = rothe.mesh.read(samples .. name .. ".msh")
    local stats = solve(mesh, equation, { degree = 2, tolerance = { absolute = 1e-3 } }).stats
    check.at_most(stats.error, 2.5e-3, name)
    check.at_least(stats.cells, mesh.cells + 1, name)
  end
end)

check.test("tags may have gaps, and any order", function()
  local text = "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n3\n2000000000 0 0 0\n7 0 2 0\n90 3 0 0\n$EndNodes\n"
    .. "$Elements\n1\n55 2 0 2000000000 7 90\n$EndElements\n"
  check.near(rothe.mesh.read(check.write(folder .. "/gaps.msh", text)).measure, 3, 1e-15)
end)

check.test("changes to a mesh are announced", function()
  local script = "require('rothe').mesh.read '%splate-mixed.msh'"
  check.write(folder .. "/notices.lua", script:format(samples))
  check.contains(select(3, check.rothe("run notices.lua", folder)), "split into triangles")
end)

local good = check.read(samples .. "plate-22.msh")
for reason, contents in pairs {
  ["more than the rest of the file can hold"] = good:gsub("%$Nodes\n%d+", "$Nodes\n2000000000"),
  ["the file ends too early"] = good:sub(1, -8),
  ["which $Nodes does not list"] = good:gsub("\n1 0 0 0", "\n99 0 0 0"),
  ["save the mesh as version 4.1 or 2.2"] = good:gsub("2%.2", "4", 1),
  ["is not a Gmsh mesh"] = "solid cube\nendsolid\n",
  ["it has no cells"] = good:gsub("%$Elements.*", ""),
  ["z varies over them"] = good:gsub("\n1 0 0 0", "\n1 0 0 1"),
} do
  check.test("a bad mesh is refused: " .. reason, function()
    check.fails(
      function() rothe.mesh.read(check.write(folder .. "/bad.msh", contents)) end,
      "bad.msh",
      reason
    )
  end)
end

local function utf16(text, order)
  return (utf8.char(0xfeff) .. text):gsub(
    utf8.charpattern,
    function(c) return string.pack(order .. "I2", utf8.codepoint(c)) end
  )
end

local function read_table(contents, options)
  return rothe.table(1, check.write(folder .. "/data.csv", contents), options)
end

for name, contents in pairs {
  plain = "0,-1.5\n0.5,2\n2.5,4\n",
  ["a byte-order mark and Windows line ends"] = "\239\187\1910,-1.5\r\n0.5,2\r\n2.5,4",
  ["old Mac line ends"] = "0,-1.5\r0.5,2\r2.5,4\r",
  ["UTF-16"] = utf16("t\tT/°C\r\n0\t-1.5\r\n0.5\t2\r\n2.5\t4\r\n", "<"),
  ["big-endian UTF-16"] = utf16("0,-1.5\n0.5,2\n2.5,4\n", ">"),
  ["semicolons and decimal commas"] = "sep=;\nZeit;W\228rme\n0;-1,5\n0,5;2\n2,5;4\n",
  ["a title, a header and empty rows"] = "Run 3, 2024\n,\ntime,power\n0,-1.5\n\n0.5,2,\n,,\n2.5,4\n\n",
  ["quotes and a typographic minus"] = '"t","y"\n"0","−1,5"\n"0,5","2"\n"2,5","4"\n',
  ["blanks and comments"] = "# measured\n  0   -1.5\n 5e-1  2 # here\n2.5 +4\n",
  ["a column of notes"] = "t,y,note\n0,-1.5,start\n0.5,2,\n2.5,4,end\n",
  ["descending rows"] = "2.5,4\n0.5,2\n0,-1.5\n",
} do
  check.test("a table with " .. name .. " is read", function()
    check.near(read_table(contents), 2.5, 1e-15)
    check.near(rothe.table(-1, folder .. "/data.csv"), -1.5, 0)
  end)
end

for contents, reason in pairs {
  ["t,y\n0,1\n1,n/a\n"] = "data.csv:3: 'n/a' is not a number",
  ["0,1\n#DIV/0!,5\n2,3\n"] = "data.csv:2: '#DIV/0!' is not a number",
  ["0,1\n1,\n2,3\n"] = "data.csv:2: '1,' lacks one",
  ["0,1\n2,2\n1,3\n"] = "data.csv:3: '1' is out of order",
  ["0,5,1,5\n1,5,2,5\n"] = "data.csv:1: '0,5,1,5' has more than two numbers",
  ['0,"1,234"\n1,"2,500"\n'] = "decimal mark or a thousands separator",
  ["0;1.000\n1,5;2\n"] = "use one decimal mark",
  ["0,1o\n1,2\n2,3\n"] = "data.csv:1: '1o' is not a number",
  ["o0,1\n1o,2\n2,3\n"] = "data.csv:2: '1o,2' is neither a header nor two numbers",
  [""] = "no row has two numbers",
} do
  check.test("a doubtful table is refused: " .. reason, function()
    check.fails(function() read_table(contents) end, reason)
  end)
end

check.test(
  "the columns of a wide table can be chosen",
  function() check.near(read_table("7,0,9,1\n7,2,9,5\n", { columns = { 2, 4 } }), 3, 0) end
)

check.test(
  "a script with a byte-order mark, Windows line ends or UTF-16 runs, and finds its files",
  function()
    check.write(folder .. "/data.csv", "0,0\n2,84\n")
    local script = "-- a comment\r\nprint(require('rothe').table(1, 'data.csv'))\r\n"
    for _, contents in ipairs { "\239\187\191" .. script, (utf16(script, "<")) } do
      check.equal(
        select(2, check.rothe("run " .. check.write(folder .. "/saved.lua", contents))),
        "42.0\n"
      )
    end
  end
)

check.test("the tumour of the bio-heat model warms up", function()
  local observed = rothe.solve(check.problem "bioheat", { tolerance = 1e-3 }):observed()
  -- Without conduction, the centre would settle at 37 + sigma E^2 / (2 q) = 44.7.
  check.between(observed["centre of the tumour"], 43, 44.7)
  check.between(
    observed["share of the tumour above 43 °C"],
    0.1,
    observed["share of the tumour above 42.5 °C"]
  )
  check.at_most(observed["share of the tumour above 42.5 °C"], 1 + 1e-14) -- all of it, to rounding
end)

check.done()
