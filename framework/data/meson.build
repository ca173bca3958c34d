framework_sources += files(
  'frozen_field.c',
  'grid.c',
  'noise.c',
)
