-- The contract of output.h, as far as it does not depend on the format.
local core = require "rothe.core"
local errors = require "rothe.errors"
local problems = require "rothe.check.problems"
local rothe = require "rothe"
local runs = require "rothe.check.runs"
local verdict = require "rothe.check.verdict"

-- The contents of the plugin's files by name.
local function files_in(folder)
  local files = {}
  for _, name in ipairs(core.files_under(folder)) do
    local file <close> = assert(io.open(folder .. "/" .. name, "rb"))
    files[name] = name ~= "checkpoint" and file:read "a" or nil
  end
  return files
end

local function short_run(subject, stated, folder, more)
  local chosen = { degree = 1, adapt = false, step = 0.25, output = { directory = folder } }
  for key, value in pairs(more or {}) do
    chosen[key] = value
  end
  return subject:solve(stated, chosen)
end

local function expect_no_strays(subject, folder)
  for _, name in ipairs(core.files_under(subject.folder)) do
    verdict.expect(
      (subject.folder .. "/" .. name):sub(1, #folder + 1) == folder .. "/",
      "it writes '%s' outside report->directory",
      name:match "[^/]*$"
    )
  end
end

local kinds_of_run = {
  { name = "1D, degree 5", 1, { degree = 5 } },
  { name = "1D, with an error estimate", 1, { control = "estimate" } },
  { name = "2D, adaptive", 2, { adapt = true, degree = 2, tolerance = 3e-3 } },
  { name = "2D, quadrilaterals", 2, { degree = 2 }, shape = "quadrilateral" },
  { name = "3D", 3, { degree = 2 } },
  { name = "3D, hexahedra", 3, {}, shape = "hexahedron" },
}

local function all_runs(subject)
  local files, top = 0, subject.folder .. "/results"
  local count = verdict.each(kinds_of_run, function(kind)
    local stated, folder = problems.cooling(kind[1], 2), top .. "/" .. kind.name
    stated.mesh = problems.mesh(kind[1], 2, kind.shape)
    short_run(subject, stated, folder, kind[2])
    expect_no_strays(subject, top)
    files = files + #errors.sorted_keys(files_in(folder))
  end)
  return ("%d files from %d kinds of run, all in their folders"):format(files, count)
end

-- The folder lies deep enough for a path made of such a name to stay within the scratch folder.
local function odd_names(subject)
  local name, folder = '../a "b", <c> & %d \u{e9}', subject.folder .. "/deep/results"
  local stated = problems.cooling(subject.dimension, 2)
  stated.name, stated.equations = name, { [name] = stated.equations.u }
  stated.integrals = { [name] = rothe.fields(name) }
  short_run(subject, stated, folder)
  expect_no_strays(subject, folder)
  return "names with quotes, slashes and markup do no harm"
end

local function failed_run(subject)
  local function on_step() error("the run's own cause", 0) end
  local stated, folder = problems.cooling(subject.dimension, 2), subject.folder .. "/results"
  local _, raised = pcall(short_run, subject, stated, folder, { on_step = on_step })
  if raised ~= "the run's own cause" then error(raised, 0) end
  return "it finishes a run that fails in the first step"
end

-- A folder in a file's place stops any writer, whatever its rights.
local function unwritable(subject)
  local stated = problems.cooling(subject.dimension, 2)
  short_run(subject, stated, subject.folder .. "/free")
  local names = errors.sorted_keys(files_in(subject.folder .. "/free"))
  if #names == 0 then verdict.skip "it writes no files" end
  for k, name in ipairs(names) do
    local folder = subject.folder .. "/blocked" .. k
    errors.check(core.make_folder(folder .. "/" .. name .. "/obstacle"))
    local ran, raised = pcall(short_run, subject, stated, folder)
    verdict.expect(not ran, "%s cannot be written, yet the run succeeds; give ROTHE_FAILED", name)
    verdict.expect(
      errors.status(raised) == 1,
      "%s cannot be written, which must give ROTHE_FAILED, not ROTHE_INVALID",
      name
    )
  end
  return ("ROTHE_FAILED for each of %d files"):format(#names)
end

-- Files that differ between two unbroken runs, as by a date, are compared by their size.
local function resume(subject)
  local stated, chosen = problems.pulse(subject.dimension), runs.method(subject)
  chosen.step = 1 / 16 -- without rounding, so that the solutions agree in every bit
  runs.whole_and_broken(subject, stated, chosen)
  local whole, broken = files_in(subject.folder .. "/whole"), files_in(subject.folder .. "/broken")
  chosen.output = { directory = subject.folder .. "/whole" }
  core.remove_folder(chosen.output.directory)
  subject:solve(stated, chosen)
  local again, names = files_in(chosen.output.directory), errors.sorted_keys(whole)
  for _, name in ipairs(names) do
    local wanted, found = whole[name], broken[name] or ""
    verdict.expect(
      found == wanted or (again[name] ~= wanted and math.abs(#found - #wanted) <= #wanted / 100),
      "%s differs after a resumed run (%d bytes, not %d); keep the file's length as history, and "
        .. "cut it back to that when report->resumed is set",
      name,
      #found,
      #wanted
    )
  end
  return ("%d files are the same after stops at checkpoints"):format(#names)
end

return {
  { "kinds of run", all_runs },
  { "odd names", odd_names },
  { "failed run", failed_run },
  { "unwritable file", unwritable },
  { "resume", resume },
}
