framework_sources += files(
  'carry.c',
  'character.c',
  'configuration.c',
  'consistent.c',
  'explain.c',
  'initial.c',
  'method.c',
  'schedule.c',
  'settle.c',
  'signs.c',
  'step_control.c',
  'stepper.c',
)
