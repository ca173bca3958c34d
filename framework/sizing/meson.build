framework_sources += files('directions.c', 'sizing.c')
