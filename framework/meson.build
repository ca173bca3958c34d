framework_headers = include_directories('.')
lua = dependency('lua5.4', 'lua-5.4', 'lua', version: ['>=5.4', '<5.5'], include_type: 'system')
locks = declare_dependency(link_args: ['-Wl,--wrap=g_mutex_lock', '-Wl,--wrap=g_mutex_unlock',
  '-Wl,--wrap=g_once_init_enter', '-Wl,--wrap=g_once_init_leave']) # see base/memory.c
framework_dependencies = [
  sdk, glib, maths, openmp,
  cc.find_library('ltdl'),
  dependency('dl'),
  lua,
  locks,
]
framework_arguments = []
if cc.has_function('_ZGVdN4v_erfc', dependencies: maths)
  framework_arguments += '-DROTHE_HAVE_LIBMVEC'
endif

# Each folder adds its sources, and includes only from the folders before it.
framework_sources = []
foreach folder : ['base', 'ranks', 'algebra', 'expr', 'mesh', 'input', 'input/table', 'cut', 'fem', 'data', 'host',
                  'system', 'results', 'stepping', 'sizing', 'adaptation', 'starting', 'global', 'recording',
                  'solve', 'script', 'check']
  subdir(folder)
endforeach
framework = static_library('framework', framework_sources, c_args: framework_arguments,
  dependencies: framework_dependencies, gnu_symbol_visibility: 'hidden')

lua_folders = []
foreach folder : ['script/lua', 'check/lua', 'cli/lua']
  lua_folders += meson.current_source_dir() / folder
  install_subdir(folder, install_dir: home)
endforeach
configure_file(input: 'script/rothe.lua.in', output: 'rothe.lua', configuration: {'MODULES': home / 'lua'},
  install_dir: 'share/lua/5.4')
