framework_sources += files(
  'shifted.c',
  'system.c',
  'tolerance.c',
)
