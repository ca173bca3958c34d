framework_sources += files(
  'checkpoint.c',
  'durable.c',
  'fingerprint.c',
  'mesh_image.c',
  'recorder.c',
  'snapshot.c',
)
