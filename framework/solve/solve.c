#include "solve/recorder.h"

rothe_status solve(const problem *stated, settings *values, const solve_hooks *hooks,
                   state **result) {
  run self;
  rothe_status status = run_open(&self, stated, values, hooks);
  if (status == ROTHE_OK)
    status = run_start(&self);
  if (status == ROTHE_OK)
    status = run_steps(&self);
  if (status == ROTHE_RETRY)
    status = rothe_fail(ROTHE_FAILED, "at t = %.9g: %s", self.time, rothe_last_error());
  status = recorder_finish(self.files, status);
  if (status == ROTHE_OK)
    *result = run_state(&self);
  run_clear(&self);
  return status;
}
