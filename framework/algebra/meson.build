framework_sources += files(
  'dense.c',
  'pages.c',
  'simd.c',
  'sparse.c',
  'threads.c',
  'vector.c',
)
