framework_sources += files('failure.c', 'home.c', 'memory.c')
