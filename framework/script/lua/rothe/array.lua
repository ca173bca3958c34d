-- Arrays of numbers from nested lists, and from CSV, NumPy and PNG files.
local core = require "rothe.core"
local errors = require "rothe.errors"

---@class rothe.Array
---@field bytes string
---@field type string  as in NumPy, such as "<f8"
---@field offset integer  of the first number
---@field shape integer[]  the innermost index first
---@field strides integer[]  in bytes
---@field unit number  that the numbers are divided by

local array = {}

local function refuse(name, cause, ...) errors.raise(("%s: " .. cause):format(name, ...)) end

local function dense_strides(shape, size, reversed)
  local strides = {}
  for k = 1, #shape do
    local axis = reversed and #shape + 1 - k or k
    strides[axis], size = size, size * shape[axis]
  end
  return strides, size
end

---@param list table
---@param name string
---@return rothe.Array
function array.of_lists(list, name)
  local shape, packed, inner = {}, {}, list
  while type(inner) == "table" and #shape <= 3 do
    table.insert(shape, 1, #inner)
    inner = inner[1]
  end
  local function pack(item, depth, place)
    if type(item) ~= "table" or #item ~= shape[depth] or #item == 0 then
      refuse(place, "expected a list of %d items, like the first", math.max(shape[depth], 1))
    end
    for i, value in ipairs(item) do
      if depth > 1 then
        pack(value, depth - 1, ("%s[%d]"):format(place, i))
      elseif errors.is_finite(value) then
        packed[#packed + 1] = ("<d"):pack(value)
      else
        refuse(("%s[%d]"):format(place, i), "expected a finite number, not %s", tostring(value))
      end
    end
  end
  pack(list, #shape, name)
  local strides, size = dense_strides(shape, 8)
  if 8 * #packed ~= size then refuse(name, "a list has a gap") end
  local bytes = table.concat(packed)
  return { bytes = bytes, type = "<f8", offset = 0, shape = shape, strides = strides, unit = 1 }
end

-- With semicolons or tabs between the cells, a comma is a decimal mark.
local function cells_of(line)
  local separator, cells = line:match "[;\t]" or line:match ",", {}
  if separator then line = line:gsub(separator .. "%s*$", "") .. separator end
  for cell in line:gmatch(separator and ("([^%s]*)%s"):format(separator, separator) or "%S+") do
    cells[#cells + 1] = cell:gsub('"', ""):gsub(",", ".")
  end
  return cells
end

local function row_of(cells)
  local row, stray = {}, nil
  for i, cell in ipairs(cells) do
    row[#row + 1] = tonumber(cell)
    stray = stray or #row < i and cell
  end
  return row, stray
end

-- Lines with no number above the first row are titles. In 3D, empty lines part the layers.
local function read_csv(path, dimension)
  local layers, number, width = { {} }, 0, nil
  for whole in (errors.check(core.read_text(path)) .. "\n"):gmatch "(.-)\n" do
    local line, rows = whole:gsub("^%s*#.*", ""), layers[#layers]
    local row, stray = row_of(cells_of(line))
    local place = ("%s:%d"):format(path, number + 1)
    number = number + 1
    if not line:find "[^%s,;]" then
      if dimension == 3 and #rows > 0 then layers[#layers + 1] = {} end
    elseif width or #row > 0 then
      width = width or #row
      if stray then refuse(place, "'%s' is not a number", stray:sub(1, 40)) end
      if #row ~= width then refuse(place, "%d numbers, but the first row has %d", #row, width) end
      rows[#rows + 1] = row
    end
  end
  if not width then refuse(path, "it holds no numbers") end
  if #layers[#layers] == 0 then layers[#layers] = nil end
  return array.of_lists(dimension == 3 and layers or layers[1], path)
end

local npy_sizes = { f = "[248]", i = "[1248]", u = "[1248]", b = "1" }

-- The format is that of numpy.lib.format, versions 1 to 3.
local function read_npy(path, bytes)
  local read, header, after = pcall(string.unpack, bytes:byte(7) == 1 and "<s2" or "<s4", bytes, 9)
  if not read then refuse(path, "it is cut short") end
  local order, kind, size = header:match "descr['\"]%s*:%s*['\"]([<>|=])(%a)(%d)['\"]"
  if not npy_sizes[kind] or not size:find(npy_sizes[kind]) then
    refuse(path, "it must hold real numbers, integers or booleans")
  end
  local shape, total = {}, tonumber(size) + 0.0
  for count in (header:match "shape['\"]%s*:%s*(%b())" or ""):gmatch "%d+" do
    table.insert(shape, 1, tonumber(count))
    total = total * shape[1]
  end
  if total == 0 or #shape == 0 then refuse(path, "it holds no array of numbers") end
  if total > #bytes - after + 1 then refuse(path, "it is cut short") end
  return {
    bytes = bytes,
    type = order .. kind .. size,
    offset = after - 1,
    shape = shape,
    strides = dense_strides(shape, tonumber(size), header:find "fortran_order['\"]%s*:%s*True"),
    unit = 1,
  }
end

-- Black is 0 and white 1, and the bottom row comes first.
local function read_png(path, contents)
  local module = debug.getinfo(1, "S").source:match "^@(.*/)" .. "../../png.so"
  local open, failure = package.loadlib(module, "luaopen_rothe_png_reader")
  if not open then refuse(path, "%s", failure) end
  local bytes, width, height = open()(contents)
  if not bytes then refuse(path, "%s", width) end
  return {
    bytes = bytes,
    type = ">u2",
    offset = 2 * width * (height - 1),
    shape = { width, height },
    strides = { 2, -2 * width },
    unit = 65535,
  }
end

---The contents tell the format, whatever the file's name.
---@param path string
---@param dimension integer
---@return rothe.Array
function array.read(path, dimension)
  local file <close> = io.open(path, "rb")
  local start = file and file:read(6) or ""
  local reader = start == "\x93NUMPY" and read_npy or start == "\x89PNG\r\n" and read_png
  if reader then return reader(path, start .. file:read "a") end
  return read_csv(path, dimension)
end

return array
