# The sanitizer reserves terabytes of address space, so no limit on it can be set.
if get_option('b_sanitize') == 'none'
  lua_tests += files('test_memory.lua')
  c_tests += {'test_embedded_memory': {'sources': files('test_embedded_memory.c')}}
endif
