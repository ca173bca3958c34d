framework_sources += files(
  'extremes.c',
  'frozen.c',
  'inflow.c',
  'meter.c',
  'state.c',
)
