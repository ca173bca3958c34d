framework_sources += files(
  'continuation.c',
  'run.c',
  'solve.c',
  'steady_way.c',
  'time_loop.c',
  'watch.c',
  'witnesses.c',
)
