framework_sources += files(
  'bounds.c',
  'calculus.c',
  'compile.c',
  'expr.c',
  'formula.c',
  'optimize.c',
  'run.c',
  'sampler.c',
  'scalar.c',
)
