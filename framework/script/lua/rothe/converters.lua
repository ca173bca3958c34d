-- The programs that make a Gmsh mesh of another file: Gmsh for a geometry, and Python with meshio
-- for other formats of meshes.
local console = require "rothe.console"
local core = require "rothe.core"
local errors = require "rothe.errors"

local converters = {}

local function set_of(text)
  local set = {}
  for word in text:gmatch "%S+" do
    set[word] = true
  end
  return set
end

local scripts, solids = set_of "geo geo_unrolled", set_of "step stp brep iges igs"
local meshes = set_of [[inp mesh meshb vtu vtk xdmf xmf exo e ex2 exii g gen med cgns h5m hmf su2 bdf
  nas fem avs f3grid mdpa node ele vol ugrid dat tec dato post xml]]

-- Cells of this order, with so many around a circle, miss it by about 1e-9 of its radius in 2D and
-- 1e-7 in 3D. The geometry's own settings come later, and so they hold.
local order, cells_in_circle = 6, 12

-- The solids of an assembly touch, but share no faces until they are cut against each other.
local join_solids = [[
SetFactory("OpenCASCADE");
rothe_solids() = Volume{:};
If (#rothe_solids() > 1)
  BooleanFragments{ Volume{rothe_solids()}; Delete; }{ }
EndIf
]]

-- Gmsh saves only what is in a physical group, once there is one. So cells get saved in any case,
-- and without any group each entity goes by its number.
local name_entities = [[
rothe_cells() = @CELLS{:};
If (#rothe_cells() > 0 && !rothe_done)
  rothe_done = 1;
  rothe_faces() = @FACES{:};
  rothe_named_cells() = Physical @CELLS{:};
  rothe_named_faces() = Physical @FACES{:};
  If (#rothe_named_cells() + #rothe_named_faces() == 0)
    For rothe_k In {0 : #rothe_cells() - 1}
      Physical @CELLS(rothe_cells(rothe_k)) = {rothe_cells(rothe_k)};
    EndFor
    For rothe_k In {0 : #rothe_faces() - 1}
      Physical @FACES(rothe_faces(rothe_k)) = {rothe_faces(rothe_k)};
    EndFor
  ElseIf (#rothe_named_cells() == 0)
    Mesh.SaveAll = 1;
  EndIf
EndIf
]]

-- The tip of a cone would draw ever smaller cells.
local limit_size = [[
If (Mesh.MeshSizeMin == 0)
  Mesh.MeshSizeMin = %g * General.BoundingBoxSize;
EndIf
]]

local function closing_script(is_solid)
  return (is_solid and join_solids or "")
    .. limit_size:format(is_solid and 1e-3 or 1e-4) -- a script may ask for small cells itself
    .. "rothe_done = 0;\n"
    .. name_entities:gsub("@(%u+)", { CELLS = "Volume", FACES = "Surface" })
    .. name_entities:gsub("@(%u+)", { CELLS = "Surface", FACES = "Curve" })
    .. "Mesh.MshFileVersion = 4.1;\n"
end

local function run_gmsh(name, path, files, is_solid)
  files["closing.geo"] = closing_script(is_solid)
  local command = { "gmsh", path, "closing.geo", "-3", "-order", order, "-clcurv", cells_in_circle }
  for word in ("-nt 1 -v 2 -format msh41 -bin -o mesh.msh"):gmatch "%S+" do
    command[#command + 1] = word
  end
  local status, contents, output, log = errors.check(core.run_program(command, files, "mesh.msh"))
  if not status then
    errors.raise(name .. " needs the program gmsh, which is missing; install the Debian package gmsh")
  end
  log = (output .. log):gsub("\27%[%d+m", ""):gsub("'geometry.geo', ", "")
  local fault = log:match "Error%s*:%s*([^\n]*)"
  if fault or status ~= 0 or not contents then
    local silence = status == 0 and "it wrote no mesh" or ("it ended with status %d"):format(status)
    errors.raise(("Gmsh cannot mesh %s: %s"):format(name, fault or silence))
  end
  return contents
end

-- The Python on the path may be a private one, without the modules of Debian's.
local pythons, missing_module = { "python3", "/usr/bin/python3" }, 3
local packages = { h5py = "python3-h5py", netCDF4 = "python3-netcdf4" }

local function run_meshio(name, path)
  local missing = "meshio"
  for _, python in ipairs(pythons) do
    local command = { python, "-B", core.home_path "lua/rothe/convert", path, "mesh.msh" }
    local status, contents, output, log = errors.check(core.run_program(command, {}, "mesh.msh"))
    local last_line = (log or ""):match("([^\n]*)\n*$"):gsub("^Error: ", "")
    if status == 0 then
      for line in output:gmatch "[^\n]+" do
        console.notice(name .. ": " .. line)
      end
      return contents
    elseif status == missing_module then
      missing = packages[last_line] and last_line or missing
    elseif status then
      errors.raise(("%s cannot be read: %s"):format(name, last_line))
    end
  end
  local text = "%s needs Python with the module %s, which is missing; install the Debian package %s"
  errors.raise(text:format(name, missing, packages[missing] or "python3-meshio"))
end

local function ending_of(path) return (path:match "%.([^./]+)$" or ""):lower() end

---Whether a file of this name goes through a program, unless it holds a Gmsh mesh after all.
---@param path string
---@return boolean
function converters.knows(path)
  local ending = ending_of(path)
  return scripts[ending] or solids[ending] or meshes[ending] or false
end

-- The text goes into another folder, so the files that it names get whole paths.
local function run_gmsh_on_text(name, text, folder)
  local function made_whole(before, path)
    return ('%s"%s"'):format(before, core.absolute_path(path:find "^/" and path or folder .. path))
  end
  for _, command in ipairs { "Include", "Merge", "ShapeFromFile%s*%(" } do
    text = text:gsub("(" .. command .. '%s*)"([^"\n]*)"', made_whole)
  end
  return run_gmsh(name, "geometry.geo", { ["geometry.geo"] = text .. "\n" })
end

---The contents of a Gmsh mesh for such a file, or nil if it is one itself.
---@param path string
---@return string?
function converters.of_file(path)
  local file <close> = io.open(path, "rb")
  local start = file and file:read(256)
  if not start or start:find("$MeshFormat", 1, true) then return nil end
  local ending, whole = ending_of(path), core.absolute_path(path)
  if meshes[ending] then return run_meshio(path, whole) end
  -- Gmsh trips over a byte-order mark, and drops statements from a last line that has no end.
  local text = scripts[ending] and errors.check(core.read_text(path))
  if text and (text:sub(-1) ~= "\n" or start:byte() >= 0xEF) then
    return run_gmsh_on_text(path, text, whole:match "^.*/")
  end
  return run_gmsh(path, whole, {}, solids[ending])
end

---The same for the text of a .geo file. The files that it names are relative to the script.
---@param text string
---@param name string  for messages
---@return string
function converters.of_geometry(text, name)
  return run_gmsh_on_text(name, text, errors.beside_script "")
end

return converters
