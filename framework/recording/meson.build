framework_sources += files(
  'checkpoint.c',
  'durable.c',
  'fingerprint.c',
  'recorder.c',
)
