framework_sources += files(
  'state.c',
)
