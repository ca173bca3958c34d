framework_sources += files(
  'run.c',
  'solve.c',
  'time_loop.c',
  'watch.c',
  'witnesses.c',
)
