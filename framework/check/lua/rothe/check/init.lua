-- rothe check: runs the checks of a plugin's kind, each in a process of its own.
local core = require "rothe.core"
local errors = require "rothe.errors"
local new_subject = require "rothe.check.subject"
local verdict = require "rothe.check.verdict"

local descriptor_check = {
  "descriptor",
  function(subject)
    verdict.expect(not subject.fault, "%s", subject.fault)
    verdict.expect(
      subject.kind ~= "integrator" or subject.order >= 1,
      "it declares no order; set .order to the order at fixed steps"
    )
    local notes = { "sound" }
    if not subject.summary then notes[2] = "`rothe list` will show no summary" end
    if subject.file:match "([^/]*)%.so$" ~= subject.name then
      notes[#notes + 1] = ("the file should be called %s.so"):format(subject.name)
    end
    return table.concat(notes, "; ")
  end,
}

-- Even loading a file runs its code.
local function identify(file, given)
  local outcome, text = verdict.isolated(function()
    local subject = new_subject(file, given)
    if not subject.fault then errors.check(core.subject_options(file, subject:settings())) end
    local admit = not subject.fault
      and next(given)
      and require("rothe.check." .. subject.kind).admit
    if admit then admit(subject) end
    return subject.kind .. " " .. subject.name
  end)
  if outcome == "ok" then return text:match "^(%S+) (.*)$" end
  errors.raise(outcome == "fail" and text or ("%s cannot be loaded: %s"):format(file, text))
end

local function chosen_checks(kind)
  local checks, names, only = { descriptor_check }, {}, os.getenv "ROTHE_CHECK_ONLY" or ""
  for k, check in ipairs((require("rothe.check." .. kind))) do
    checks[#checks + 1], names[k] = (only == "" or only == check[1]) and check or nil, check[1]
  end
  if #checks == 1 then errors.unknown("check", only, names) end
  return checks
end

local function run_check(check, file, given, folder)
  return verdict.isolated(function()
    local subject = new_subject(file, given)
    subject.folder = folder
    core.enter_folder(errors.check(core.make_folder(folder .. "/current")))
    return check[2](subject)
  end)
end

-- A faulty descriptor would spoil every other check, and a plugin that hangs would hang again.
local function run_checks(checks, file, given, scratch)
  local counts = { ok = 0, skip = 0, FAIL = 0 }
  for number, check in ipairs(checks) do
    local outcome, text = run_check(check, file, given, scratch .. "/" .. number)
    local label = counts[outcome] and outcome or "FAIL"
    counts[label] = counts[label] + 1
    print(("%-4s  %-19s %s"):format(label, check[1], text))
    if outcome == "hang" or (label == "FAIL" and check == descriptor_check) then break end
  end
  return counts
end

local function draw(kind, file, given, folder)
  local outcome, text = verdict.isolated(function()
    local names = require("rothe.check." .. kind).draw(new_subject(file, given), folder)
    return table.concat(names, ", ")
  end)
  if outcome ~= "ok" then errors.raise("the pictures cannot be drawn: " .. text, 1) end
  print(("drew %s as SVG and PNG in %s"):format(text, folder))
end

---@param options table
---@return integer status
return function(options)
  local file = core.absolute_path(options[1])
  local kind, name = identify(file, options.set)
  local checks = chosen_checks(kind)
  local draws = require("rothe.check." .. kind).draw
  if options.output and not draws then
    errors.raise "--output is for the pictures of an integrator or an estimator"
  end
  local pictures = options.output and errors.check(core.make_folder(options.output))
  local scratch = core.scratch_folder()
  local _ <close> = setmetatable({}, { __close = function() core.remove_folder(scratch) end })
  print(("%s %s, from %s"):format(kind, name, options[1]))
  local counts = run_checks(checks, file, options.set, scratch)
  local left = #checks - counts.ok - counts.skip - counts.FAIL
  local tally = ("%d passed, %d failed, %d skipped"):format(counts.ok, counts.FAIL, counts.skip)
  if draws and not pictures then print "(--output DIR draws its diagrams)" end
  print(tally .. (left > 0 and (", %d not run"):format(left) or ""))
  if counts.FAIL == 0 and counts.ok == 1 then print "nothing could be measured" end
  if pictures and left == 0 then draw(kind, file, options.set, pictures) end
  return (counts.FAIL > 0 or counts.ok == 1) and 1 or 0
end
