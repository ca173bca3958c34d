# Each folder adds to these. Every test prints TAP.
lua_tests = []    # files, run by `rothe run`
lone_lua_tests = [] # the same, with no other test beside them: ranks wait for each other
python_tests = [] # files, run by the system's Python, which has Debian's modules
c_tests = {}      # name: {'sources', 'uses'}; linked with the framework's internals
fixtures = []     # targets that tests need

foreach folder : ['core', 'fem', 'cli', 'integrators', 'peer', 'bdf', 'variational', 'bornemann',
                  'solvers', 'adaptivity', 'outputs', 'input', 'check', 'sdk', 'honesty', 'experiments', 'ranks',
                  'memory', 'models', 'runs', 'tables', 'shapes', 'structure']
  subdir(folder)
endforeach

fs = import('fs')
environment = {
  'ROTHE': rothe.full_path(),
  'ROTHE_SOURCE': meson.project_source_root(),
  'ROTHE_BUILD': meson.project_build_root(),
  'LUA_PATH': meson.current_source_dir() / 'support/?.lua;;',
  'PYTHONPATH': meson.current_source_dir() / 'support',
  'PYTHONDONTWRITEBYTECODE': '1',
  # Tests run side by side, so each gets one core unless it asks for more.
  'OMP_NUM_THREADS': '1',
  'OPENBLAS_NUM_THREADS': '1',
  # Meson would fill every allocation, which makes large runs slow.
  'MALLOC_PERTURB_': '0',
  'LSAN_OPTIONS': 'print_suppressions=0:suppressions=' + meson.current_source_dir() / 'support/leaks.supp',
}
# Open MPI leaks, in components that it has unloaded by the time the sanitizer could name them.
starts_mpi = ['test_pairs', 'test_petsc', 'test_ranks', 'test_rank_commands', 'test_solvers']
mpi_environment = environment + (with_mpi ? {'ASAN_OPTIONS': 'detect_leaks=0'} : {})
# These write a checkpoint after each step, and would spend their time waiting for a disk.
syncs_often = ['test_events', 'test_resume']
common = {'protocol': 'tap', 'timeout': 300, 'depends': [rothe, png_module, lua_modules, plugins, fixtures]}

# The plugin path gives scripts the test-only output 'probe'.
foreach file : lua_tests + lone_lua_tests
  test(fs.stem(file), rothe, args: ['run', file, '--quiet'], kwargs: common,
    is_parallel: file not in lone_lua_tests,
    env: (fs.stem(file) in starts_mpi ? mpi_environment : environment)
      + {'ROTHE_PLUGIN_PATH': meson.current_build_dir() / 'integrators'}
      + (fs.stem(file) in syncs_often and fs.is_dir('/dev/shm') ? {'TMPDIR': '/dev/shm'} : {}))
endforeach
foreach file : python_tests
  test(fs.stem(file), find_program('/usr/bin/python3', required: false, disabler: true),
    args: file, env: environment, kwargs: common)
endforeach
expect_tests = find_program('support/expect-tests')
foreach name, needs : c_tests
  program = executable(name, needs['sources'], link_whole: framework, export_dynamic: true,
    include_directories: [framework_headers, 'support'], build_by_default: false,
    dependencies: [framework_dependencies, needs.get('uses', [])])
  test(name, expect_tests, args: [program, '--seed=R02S0123456789abcdef0123456789abcdef'], kwargs: common,
    env: (name in starts_mpi ? mpi_environment : environment)
      + {'ROTHE_PLUGIN_PATH': meson.project_build_root() / 'plugins',
         'LUA_PATH': '@0@/lua/?.lua;@0@/lua/?/init.lua'.format(meson.project_build_root())})
endforeach
