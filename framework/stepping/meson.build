framework_sources += files(
  'carry.c',
  'configuration.c',
  'consistent.c',
  'explain.c',
  'initial.c',
  'method.c',
  'schedule.c',
  'signs.c',
  'step_control.c',
  'stepper.c',
)
