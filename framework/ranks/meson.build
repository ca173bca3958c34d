framework_sources += files(
  'team.c',
)
