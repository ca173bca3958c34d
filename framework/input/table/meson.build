framework_sources += files(
  'columns.c',
  'layout.c',
  'names.c',
  'numbers.c',
  'points.c',
  'records.c',
  'rows.c',
  'source.c',
  'stamps.c',
  'table.c',
  'times.c',
)
