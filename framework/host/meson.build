framework_sources += files(
  'archive.c',
  'history.c',
  'host.c',
  'kinds.c',
  'listener.c',
  'registry.c',
  'services.c',
  'settings.c',
)
