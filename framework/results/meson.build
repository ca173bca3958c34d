framework_sources += files(
  'extremes.c',
  'inflow.c',
  'meter.c',
  'state.c',
)
