framework_sources += files(
  'bordered.c',
  'layers.c',
  'newton.c',
  'parts.c',
  'sampling.c',
  'shifted.c',
  'storage.c',
  'system.c',
  'tolerance.c',
  'unknowns.c',
)
