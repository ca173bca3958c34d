framework_sources += files(
  'checkpoint.c',
  'fingerprint.c',
  'recorder.c',
)
