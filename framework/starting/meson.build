framework_sources += files(
  'pilot.c',
  'start.c',
)
