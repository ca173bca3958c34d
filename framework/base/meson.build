framework_sources += files('failure.c', 'home.c', )
