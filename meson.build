project('rothe', 'c',
  version: '0.1.0',
  license: 'BSD-3-Clause',
  meson_version: '>=1.0.0',
  default_options: ['c_std=c11', 'buildtype=release', 'warning_level=3'])

cc = meson.get_compiler('c')
add_project_arguments('-D_GNU_SOURCE', '-DROTHE_VERSION="@0@"'.format(meson.project_version()),
  cc.get_supported_arguments(
    '-Wshadow', '-Wstrict-prototypes', '-Wmissing-prototypes', '-Wformat=2', '-Wvla', '-Wundef',
    # Vector code may fuse products and ignore errno and traps. It keeps NaNs and the order of sums.
    '-ffp-contract=fast', '-fno-math-errno', '-fno-trapping-math', '-fno-plt'),
  language: 'c')

if get_option('b_sanitize') != 'none'
  add_project_arguments('-DROTHE_CHECK_INVARIANTS', language: 'c') # see framework/base/invariant.h
endif

maths = cc.find_library('m')
openmp = dependency('openmp')
mpi = dependency('mpi-c', 'ompi-c', 'mpich', required: get_option('mpi'), include_type: 'system')
petsc = dependency('PETSc', 'petsc', version: '>=3.18', required: get_option('mpi'), include_type: 'system')
# The solver hands its arrays of doubles to PETSc as they are.
real_petsc = petsc.found() and cc.compiles(files('plugins/solvers/petsc/scalars.h'),
  dependencies: [petsc, mpi], args: ['-x', 'c'], name: 'PETSc has real doubles')
with_mpi = get_option('mpi').require(real_petsc and mpi.found(),
  error_message: 'MPI needs a PETSc that is built for real numbers in double precision').allowed()
home = get_option('libdir') / 'rothe'

subdir('sdk')
subdir('sdk/glib')
subdir('framework')

# These are built at the top, where the library finds plugins/ and lua/ beside itself.
librothe = shared_library('rothe', link_whole: framework, dependencies: framework_dependencies,
  soversion: 1, install: true)
rothe = executable('rothe', 'framework/cli/main.c', link_with: librothe,
  include_directories: framework_headers, dependencies: sdk,
  install: true, install_rpath: '$ORIGIN/..' / get_option('libdir'))
png_module = shared_module('png', 'framework/script/png/png.c', 'framework/script/png/read.c', name_prefix: '',
  dependencies: [sdk, dependency('cairo', include_type: 'system'), dependency('libpng', include_type: 'system'),
    lua.partial_dependency(includes: true, compile_args: true)],
  link_args: '-Wl,-z,nodelete', # Cairo's font caches outlive the interpreter
  gnu_symbol_visibility: 'hidden', install: true, install_dir: home)
lua_modules = custom_target('lua', output: 'lua', build_by_default: true, build_always_stale: true,
  command: [find_program('framework/script/gather-modules'), '@OUTPUT@', lua_folders])

subdir('plugins')

# Only these two link to MPI and PETSc, and they are opened only when a run needs them.
if with_mpi
  module_defaults = plugin_defaults + {'install_dir': home}
  plugins += shared_module('mpi', 'framework/ranks/mpi.c', dependencies: [sdk, mpi], kwargs: module_defaults)
  plugins += shared_module('petsc-engine', petsc_engine_sources, kwargs: module_defaults,
    dependencies: [plugin_base, glib, petsc, mpi])
endif

# The run path lets a program that embeds Rothe start under any prefix.
import('pkgconfig').generate(name: 'rothe', description: 'Time-dependent diffusion, reaction and transport',
  libraries: ['-L${libdir}', '-lrothe', '-Wl,-rpath,${libdir}'], variables: ['plugindir=${libdir}/rothe/plugins'])
install_subdir('problems', install_dir: get_option('datadir') / 'rothe')
install_subdir('docs', install_dir: get_option('datadir') / 'doc/rothe', strip_directory: true, exclude_files: 'rothe.1')
install_man('docs/rothe.1')

if get_option('tests')
  subdir('tests')
endif
