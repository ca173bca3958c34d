framework_sources += files(
  'control.c',
  'follower.c',
  'followers.c',
  'global_error.c',
  'proportional.c',
  'transported.c',
  'uniform.c',
  'verdict.c',
)
