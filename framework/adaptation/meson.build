framework_sources += files(
  'adaptation.c',
  'anchors.c',
  'features.c',
  'growth.c',
  'indicators.c',
  'parity.c',
  'remesh.c',
)
