framework_sources += files(
  'antiderivative.c',
  'bounds.c',
  'calculus.c',
  'compile.c',
  'expr.c',
  'formula.c',
  'functional.c',
  'optimize.c',
  'primitive.c',
  'run.c',
  'sampler.c',
  'scalar.c',
)
