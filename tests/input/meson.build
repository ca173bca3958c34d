lua_tests += files('test_input.lua')
c_tests += {'test_mutations': {'sources': files('test_mutations.c', 'readers.c')}}

# Only `./dev fuzz` builds this, with clang.
executable('fuzzer', 'fuzzer.c', 'readers.c', link_with: framework, link_args: '-fsanitize=fuzzer',
  include_directories: framework_headers, dependencies: framework_dependencies,
  build_by_default: false)
