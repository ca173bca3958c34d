-- The run that `record` interrupts.
local rothe = require "rothe"
local u = rothe.fields "u"
local exact = 1 / (1 + rothe.exp((rothe.x - 0.3 - rothe.t / 2) / 0.1))
return rothe.problem {
  mesh = rothe.mesh.interval {},
  time = { 0, 1 },
  equations = {
    u = {
      diffusion = 0.05,
      flux = { u ^ 2 / 2 },
      initial = exact,
      exact = exact,
      boundary = { all = { value = exact } },
    },
  },
  method = {
    tolerance = { absolute = 1e-5 },
    on_step = function(state)
      if os.getenv "INTERRUPT" and state.stats.steps == 4 then
        io.popen("kill -INT $PPID"):close()
      end
    end,
  },
}
