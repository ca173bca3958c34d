-- A test harness that prints TAP. ONLY=pattern in the environment runs the matching tests.
local check = {
  program = os.getenv "ROTHE",
  source = os.getenv "ROTHE_SOURCE",
  build = os.getenv "ROTHE_BUILD",
}

local count, failures, folders = 0, 0, {}

function check.test(name, body)
  if not name:find(os.getenv "ONLY" or "") then return end
  local passed, message = xpcall(body, debug.traceback)
  count, failures = count + 1, failures + (passed and 0 or 1)
  print(("%s %d - %s"):format(passed and "ok" or "not ok", count, name))
  if not passed then io.stderr:write(name, ": ", tostring(message), "\n") end
  io.stdout:flush()
end

function check.done()
  print("1.." .. count)
  for _, folder in ipairs(folders) do
    os.execute(("rm -rf '%s'"):format(folder))
  end
  if count == 0 then io.stderr:write "no test has run\n" end
  if failures > 0 or count == 0 then os.exit(1, true) end
end

local function expect(holds, what, ...)
  if not holds then error((what and what .. ": " or "") .. string.format(...), 3) end
end

function check.equal(actual, expected, what)
  expect(actual == expected, what, "%s is not %s", actual, expected)
end

function check.between(actual, low, high, what)
  expect(
    actual >= low and actual <= high,
    what,
    "%.9g is not within [%.9g, %.9g]",
    actual,
    low,
    high
  )
end

function check.near(actual, expected, slack, what)
  expect(
    math.abs(actual - expected) <= slack,
    what,
    "%.12g is not %.12g +- %g",
    actual,
    expected,
    slack
  )
end

function check.at_most(actual, limit, what)
  expect(actual <= limit, what, "%.9g is above %.9g", actual, limit)
end

function check.at_least(actual, limit, what)
  expect(actual >= limit, what, "%.9g is below %.9g", actual, limit)
end

function check.contains(text, ...)
  for _, part in ipairs { ... } do
    expect(text:find(part, 1, true), nil, "%q lacks %q", text, part)
  end
end

-- The body must raise an error that holds each of the texts.
function check.fails(body, ...)
  local ran, message = pcall(body)
  expect(not ran, nil, "no error was raised")
  check.contains(message, ...)
  return message
end

-- The order that two errors show when the step or the mesh width falls by `ratio` (2).
function check.order(coarse, fine, ratio) return math.log(coarse / fine, ratio or 2) end

function check.problem(name) return dofile(("%s/problems/%s.lua"):format(check.source, name)) end

function check.read(path)
  local file <close> = assert(io.open(path, "rb"))
  return file:read "a"
end

function check.write(path, contents)
  local file <close> = assert(io.open(path, "wb"))
  file:write(contents)
  return path
end

-- A new folder, removed by check.done.
function check.folder()
  local listing <close> = assert(io.popen "mktemp -d")
  folders[#folders + 1] = listing:read "l"
  return folders[#folders]
end

-- Runs a shell command; returns its status, standard output and standard error.
function check.shell(command)
  local errors = os.tmpname()
  local process = assert(io.popen(("( %s ) 2>%s"):format(command, errors)))
  local output = process:read "a"
  local _, _, status = process:close()
  local messages = check.read(errors)
  os.remove(errors)
  return status, output, messages
end

-- Runs the program in a folder, a new one by default.
function check.rothe(arguments, folder)
  return check.shell(
    ("cd '%s' && '%s' %s"):format(folder or check.folder(), check.program, arguments)
  )
end

return check
