-- Diagrams with logarithmic axes, as SVG and PNG.
local errors = require "rothe.errors"
local ranks = require "rothe.ranks"

---@class rothe.Series
---@field label string
---@field guide boolean?  it is drawn grey and without markers
---@field [integer] number[]  points {x, y}; those that are not positive are left out

---@class rothe.Diagram
---@field title string?
---@field x string  the label of the axis
---@field y string
---@field [integer] rothe.Series

local plot = {}

local TEXT, PATH = 1, 2
local frame = { left = 70, right = 560, top = 40, bottom = 400 }
local ink, guide, faint = 0x222222, 0x999999, 0xdddddd
-- Okabe and Ito's colours, which stay apart for colour-blind readers; markers differ as well.
local colours = { 0x0072b2, 0xd55e00, 0x009e73, 0xcc79a7, 0xe69f00, 0x56b4e9, 0x000000 }
local marker_corners = { 16, 4, 3, 5 }

local function is_drawn(point)
  return errors.is_finite(point[1]) and errors.is_finite(point[2]) and point[1] > 0 and point[2] > 0
end

-- The position of a value on an axis from `from` to `to`, and the values to label.
local function axis(diagram, k, from, to)
  local low, high = math.huge, -math.huge
  for _, series in ipairs(diagram) do
    for _, point in ipairs(series) do
      if is_drawn(point) then
        low, high = math.min(low, math.log(point[k], 10)), math.max(high, math.log(point[k], 10))
      end
    end
  end
  if low > high then
    low, high = 0, 0
  end
  local margin = math.max(0.06 * (high - low), (0.8 - (high - low)) / 2)
  low, high = low - margin, high + margin
  local ticks = {}
  for decade = math.floor(low), math.ceil(high), math.ceil((high - low) / 10) do
    for _, digit in ipairs(high - low < 2.5 and { 1, 2, 5 } or { 1 }) do
      local at = decade + math.log(digit, 10)
      if at >= low and at <= high then ticks[#ticks + 1] = digit * 10.0 ^ decade end
    end
  end
  return function(value) return from + (to - from) * (math.log(value, 10) - low) / (high - low) end,
    ticks
end

local function text(x, y, anchor, words, size, angle)
  return { TEXT, ink, x, y, anchor, angle or 0, size or 12, words }
end

---A line through the points x1, y1, ..., or with the width 0 a filled polygon.
function plot.path(colour, width, ...) return { PATH, colour, width, ... } end

plot.frame, plot.ink, plot.text = frame, ink, text

---Adds the edges of the frame, the labels of the axes and the title.
---@param add fun(shape: table)
---@param diagram { title: string?, x: string, y: string }
function plot.add_labels(add, diagram)
  local left, right, top, bottom = frame.left, frame.right, frame.top, frame.bottom
  add { PATH, ink, 1, left, top, left, bottom, right, bottom }
  add(text((left + right) / 2, bottom + 40, 0.5, diagram.x, 13))
  add(text(16, (top + bottom) / 2, 0.5, diagram.y, 13, -90))
  add(text(left, top - 14, 0, diagram.title or "", 15))
end

local function marker(number, colour, x, y)
  local shape, corners = { PATH, colour, 0 }, marker_corners[(number - 1) % #marker_corners + 1]
  for k = 1, corners do
    local angle, radius = 2 * math.pi * k / corners, 3.4 + 7 / corners
    table.move(
      { x + radius * math.sin(angle), y - radius * math.cos(angle) },
      1,
      2,
      #shape + 1,
      shape
    )
  end
  return shape
end

local function add_axes(add, diagram)
  local x_of, x_ticks = axis(diagram, 1, frame.left, frame.right)
  local y_of, y_ticks = axis(diagram, 2, frame.bottom, frame.top)
  local left, right, top, bottom = frame.left, frame.right, frame.top, frame.bottom
  for _, tick in ipairs(x_ticks) do
    add { PATH, faint, 1, x_of(tick), top, x_of(tick), bottom }
    add(text(x_of(tick), bottom + 17, 0.5, ("%g"):format(tick)))
  end
  for _, tick in ipairs(y_ticks) do
    add { PATH, faint, 1, left, y_of(tick), right, y_of(tick) }
    add(text(left - 6, y_of(tick) + 4, 1, (tick < 0.01 and "%.0e" or "%g"):format(tick)))
  end
  plot.add_labels(add, diagram)
  return x_of, y_of
end

local function shapes_of(diagram)
  local longest = 0
  for _, series in ipairs(diagram) do
    longest = math.max(longest, #series.label)
  end
  local width, height =
    frame.right + 60 + 7.5 * longest, math.max(455, frame.top + 20 * #diagram + 20)
  local shapes = {}
  local function add(shape) shapes[#shapes + 1] = shape end
  local x_of, y_of = add_axes(add, diagram)
  for number, series in ipairs(diagram) do
    local colour, row = colours[(number - 1) % #colours + 1], frame.top + 20 * number - 10
    colour = series.guide and guide or colour
    local line = { PATH, colour, 1.6 }
    add(line)
    for _, point in ipairs(series) do
      if is_drawn(point) then
        table.move({ x_of(point[1]), y_of(point[2]) }, 1, 2, #line + 1, line)
        if not series.guide then add(marker(number, colour, x_of(point[1]), y_of(point[2]))) end
      end
    end
    add { PATH, colour, 1.6, frame.right + 16, row, frame.right + 42, row }
    if not series.guide then add(marker(number, colour, frame.right + 29, row)) end
    add(text(frame.right + 48, row + 4, 0, series.label))
  end
  return shapes, width, height
end

local function svg_of(shape)
  local colour = ("#%06x"):format(shape[2])
  if shape[1] == TEXT then
    local anchor = ({ [0] = "start", [0.5] = "middle", [1] = "end" })[shape[5]]
    local words =
      shape[8]:gsub("%c", " "):gsub("[&<>]", { ["&"] = "&amp;", ["<"] = "&lt;", [">"] = "&gt;" })
    local element =
      '<text transform="translate(%.1f %.1f) rotate(%g)" text-anchor="%s" font-size="%g" fill="%s">%s</text>'
    return element:format(shape[3], shape[4], shape[6], anchor, shape[7], colour, words)
  end
  local points = (" %.1f"):rep(#shape - 3):format(table.unpack(shape, 4)):sub(2)
  if shape[3] == 0 then return ('<polygon points="%s" fill="%s"/>'):format(points, colour) end
  return ('<polyline points="%s" fill="none" stroke="%s" stroke-width="%g"/>'):format(
    points,
    colour,
    shape[3]
  )
end

---Writes text to a file, or raises the cause.
---@param path string
---@param contents string
function plot.write_file(path, contents)
  if not ranks.leads() then return end
  local file, cause = io.open(path, "wb")
  local done = file ~= nil
  if file then
    done, cause = file:write(contents)
    done = file:close() and done
  end
  if not done then
    errors.raise(("cannot write %s: %s"):format(path, cause or "the disk is full"), 1)
  end
end

---Writes PATH.svg and PATH.png, with shapes from plot.path and plot.text on a white ground.
---@param path string  without an ending
function plot.write_shapes(path, shapes, width, height)
  if not ranks.leads() then return end
  table.insert(shapes, 1, { PATH, 0xffffff, 0, 0, 0, width, 0, width, height, 0, height })
  local root =
    '<svg xmlns="http://www.w3.org/2000/svg" width="%.0f" height="%.0f" font-family="sans-serif">'
  local lines = { root:format(width, height) }
  for i, shape in ipairs(shapes) do
    lines[i + 1] = svg_of(shape)
  end
  plot.write_file(path .. ".svg", table.concat(lines, "\n") .. "\n</svg>\n")
  local module = debug.getinfo(1, "S").source:match "^@(.*/)" .. "../../png.so"
  local open, cause = package.loadlib(module, "luaopen_rothe_png")
  local done = false
  if open then
    done, cause = open()(path .. ".png", width, height, shapes)
  end
  if not done then errors.raise(("cannot write %s.png: %s"):format(path, cause), 1) end
end

---Writes PATH.svg and PATH.png.
---@param path string  without an ending
---@param diagram rothe.Diagram
function plot.write(path, diagram) plot.write_shapes(path, shapes_of(diagram)) end

return plot
