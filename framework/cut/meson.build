framework_sources += files(
  'composite.c',
  'fitting.c',
  'fronts.c',
  'height_rule.c',
  'memo.c',
  'quadric.c',
  'separation.c',
)
