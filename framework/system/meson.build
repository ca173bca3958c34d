framework_sources += files(
  'newton.c',
  'parts.c',
  'sampling.c',
  'shifted.c',
  'storage.c',
  'system.c',
  'tolerance.c',
  'unknowns.c',
)
