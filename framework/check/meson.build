framework_sources += files(
  'bench.c',
  'bench_matrix.c',
  'bench_operations.c',
  'bindings.c',
  'descriptor.c',
  'folders.c',
  'isolate.c',
  'mesh_checks.c',
  'refiner_trials.c',
)
