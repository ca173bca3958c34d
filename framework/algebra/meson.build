framework_sources += files(
  'dense.c',
  'eigen.c',
  'pages.c',
  'simd.c',
  'sparse.c',
  'threads.c',
  'vector.c',
)
