-- How a check ends. A check is { name, function(subject) }; the function returns the measured
-- figure in words, or raises the fault.
local core = require "rothe.core"

local verdict = {}

local seconds = tonumber(os.getenv "ROTHE_CHECK_SECONDS" or "") or 30

---Fails the check unless the condition holds.
---@param holds any
---@param format string
function verdict.expect(holds, format, ...)
  if not holds then error(format:format(...), 0) end
end

---The same for what only needs to hold at sensible options. A user who sets a number, such as a limit
---of one iteration, gets what that asks for, and the check is skipped with the figure.
---@param subject rothe.Subject
function verdict.expect_unless_tuned(subject, holds, format, ...)
  for key, value in pairs(subject.options) do
    if not holds and tonumber(value) then
      verdict.skip(("with %s = %s, %s"):format(key, value, format:format(...)))
    end
  end
  verdict.expect(holds, format, ...)
end

---@param reason string
function verdict.skip(reason) error({ skipped = reason }, 0) end

-- The host refuses a run that a plugin has declared that it cannot serve.
local function reason_to_skip(raised)
  if type(raised) == "table" then return raised.skipped end
  local refused = raised:match "cannot handle (.-); %a+ that fit"
    or raised:match "with these options .- cannot handle (.-):"
  return refused and "it refuses " .. refused
end

---Whether the call fails because the plugin refuses the run.
---@param operation function
---@return boolean
function verdict.is_refused(operation, ...)
  local ran, raised = pcall(operation, ...)
  return not ran and reason_to_skip(raised) ~= nil
end

---Runs a function in a process of its own.
---@param body fun(): string
---@return "ok"|"skip"|"fail"|"crash"|"hang" outcome
---@return string text
function verdict.isolated(body)
  local answer, cause, hung = core.isolated(function()
    local ran, result = pcall(body)
    if ran then return "ok " .. result end
    return reason_to_skip(result) and "skip " .. reason_to_skip(result) or "fail " .. result
  end, seconds)
  if answer then return answer:match "^(%a+) (.*)$" end
  return hung and "hang" or "crash", cause
end

---The same within a check, which ends as the function does unless that returns.
---@param body fun(): string
---@return string
function verdict.apart(body)
  local outcome, text = verdict.isolated(body)
  if outcome == "skip" then verdict.skip(text) end
  verdict.expect(outcome == "ok", "%s", text)
  return text
end

---Calls `body` with each case that the plugin does not refuse. A failure names the case.
---@param cases { name: string }[]
---@param body fun(case: table)
---@return integer count  of the cases that ran; the check is skipped if there are none
function verdict.each(cases, body)
  local count, reason = 0, nil
  for _, case in ipairs(cases) do
    local ran, raised = pcall(body, case)
    reason = not ran and reason_to_skip(raised) or reason
    verdict.expect(ran or reason_to_skip(raised), "%s: %s", case.name, raised)
    count = count + (ran and 1 or 0)
  end
  if count == 0 then verdict.skip(reason) end
  return count
end

return verdict
