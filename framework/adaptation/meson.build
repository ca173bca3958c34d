framework_sources += files(
  'adaptation.c',
  'anchors.c',
  'degrees.c',
  'features.c',
  'growth.c',
  'indicators.c',
  'jumps.c',
  'parity.c',
  'remesh.c',
  'trial_degrees.c',
)
