integrators += {
  'exponential': {'sources': files('exponential.c', 'krylov.c', 'small_flow.c'), 'uses': [openmp]},
}
