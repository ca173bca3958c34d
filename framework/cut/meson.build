framework_sources += files(
  'composite.c',
  'fitting.c',
  'fronts.c',
  'height_rule.c',
  'memo.c',
  'quadric.c',
  'separation.c',
)

# What joins these to the forms.
framework_sources += files(
  '../fem/cell_patch.c',
  '../fem/cut_integral.c',
  '../fem/projector.c',
  '../fem/rough_datum.c',
)
