-- Messages and the progress line, on standard error.
local core = require "rothe.core"

local console = {
  quiet = false,
  shows_progress = false, -- the program turns it on for a terminal
}

local line_shown, said = false, {}

---Removes the progress line.
function console.clear()
  if line_shown then io.stderr:write "\r\27[K" end
  line_shown = false
end

---Says something once. Notices bear on the results, so --quiet does not silence them.
---@param text string
function console.notice(text)
  console.clear()
  if not said[text] then io.stderr:write("rothe: ", text, "\n") end
  said[text] = true
end

local function duration(seconds)
  if seconds < 100 then return ("%.0f s"):format(seconds) end
  return seconds < 6000 and ("%.0f min"):format(seconds / 60) or ("%.1f h"):format(seconds / 3600)
end

---The progress hook for one solve, or nil if nobody is watching.
---@return fun(time: number, fraction: number, steps: number, step: number, unknowns: number)?
function console.progress()
  if console.quiet or not console.shows_progress then return nil end
  local started = core.clock()
  local shown, reached = started - 0.1, 0
  return function(time, fraction, steps, step, unknowns)
    local now = core.clock()
    started, reached = fraction < reached and now or started, fraction -- a rerun starts anew
    if now - shown < 0.1 then return end
    local left = fraction > 1e-3 and duration((now - started) * (1 - fraction) / fraction) or "?"
    local line = "\r\27[Kt = %-10.5g step %.0f of length %.2e, %.0f unknowns, %s left"
    io.stderr:write(line:format(time, steps, step, unknowns, left))
    shown, line_shown = now, true
  end
end

return console
