-- Runs the program on local ranks, which talk through shared memory alone.
local check = require "check"

local mpi = {}

mpi.launcher = "timeout 250 mpirun --allow-run-as-root --oversubscribe --bind-to none"
  .. " --mca pml ob1 --mca btl self,vader --mca oob_tcp_if_include lo --mca mpi_yield_when_idle 1"
  .. " --mca odls_base_sigkill_timeout 0"

function mpi.rothe(ranks, arguments, folder, variables)
  local command = "cd '%s' && %s %s -n %d '%s' %s </dev/null"
  return check.shell(
    command:format(
      folder or check.folder(),
      variables or "",
      mpi.launcher,
      ranks,
      check.program,
      arguments
    )
  )
end

function mpi.count(text, part) return select(2, text:gsub(part:gsub("%p", "%%%0"), "")) end

return mpi
