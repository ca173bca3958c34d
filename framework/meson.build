framework_headers = include_directories('.')
lua = dependency('lua5.4', 'lua-5.4', 'lua', version: ['>=5.4', '<5.5'], include_type: 'system')
framework_dependencies = [
  sdk, glib, maths, openmp,
  cc.find_library('ltdl'),
  dependency('dl'),
  lua,
]
framework_arguments = []
if cc.has_function('_ZGVdN4v_erfc', dependencies: maths)
  framework_arguments += '-DROTHE_HAVE_LIBMVEC'
endif

framework_sources = files(
  'ranks/team.c',
  'algebra/dense.c', 'algebra/pages.c', 'algebra/simd.c', 'algebra/sparse.c', 'algebra/threads.c',
  'algebra/vector.c',
  'expr/bounds.c', 'expr/calculus.c', 'expr/compile.c', 'expr/economy.c', 'expr/expr.c',
  'expr/run.c', 'expr/sampler.c', 'expr/scalar.c',
  'mesh/edit.c', 'mesh/entities.c', 'mesh/generate.c', 'mesh/geometry.c', 'mesh/locate.c',
  'mesh/mesh.c', 'mesh/orient.c', 'mesh/partition.c', 'mesh/periodic.c', 'mesh/publish.c',
  'mesh/regions.c', 'mesh/sketch.c', 'mesh/split.c',
  'input/gmsh.c', 'input/gmsh_sections.c', 'input/scanner.c', 'input/table.c', 'input/text.c',
  'fem/discretization.c', 'fem/element.c', 'fem/feed.c', 'fem/form.c', 'fem/kernel.c',
  'fem/lean_rules.c', 'fem/model.c', 'fem/nodal.c', 'fem/pattern.c', 'fem/piece.c',
  'fem/polynomials.c', 'fem/portion.c', 'fem/problem.c', 'fem/pullback.c', 'fem/quadrature.c',
  'fem/space.c', 'fem/supg.c', 'fem/traits.c',
  'host/archive.c', 'host/failure.c', 'host/history.c', 'host/host.c', 'host/kinds.c',
  'host/registry.c', 'host/services.c', 'host/settings.c',
  'solve/adaptation.c', 'solve/attempt.c', 'solve/checkpoint.c', 'solve/consistent.c',
  'solve/control.c', 'solve/events.c', 'solve/exchange.c', 'solve/explain.c', 'solve/features.c',
  'solve/fingerprint.c', 'solve/followers.c', 'solve/global.c', 'solve/growth.c',
  'solve/method.c', 'solve/parity.c', 'solve/pilot.c', 'solve/recorder.c', 'solve/remesh.c',
  'solve/setup.c', 'solve/shifted.c', 'solve/solve.c', 'solve/start.c', 'solve/state.c',
  'solve/steps.c', 'solve/system.c', 'solve/tolerance.c', 'solve/transport.c',
  'script/bind_expression.c', 'script/bind_files.c', 'script/bind_input.c', 'script/bind_mesh.c',
  'script/bind_plugins.c', 'script/bind_problem.c', 'script/bind_process.c',
  'script/bind_ranks.c', 'script/bind_solve.c', 'script/core.c', 'script/functions.c',
  'script/interpreter.c', 'script/session.c',
)
subdir('check')
framework = static_library('framework', framework_sources, c_args: framework_arguments,
  dependencies: framework_dependencies, gnu_symbol_visibility: 'hidden')

lua_folders = [meson.current_source_dir() / 'script/lua', meson.current_source_dir() / 'cli/lua']
foreach folder : lua_folders
  install_subdir(folder, install_dir: home)
endforeach
configure_file(input: 'script/rothe.lua.in', output: 'rothe.lua', configuration: {'MODULES': home / 'lua'},
  install_dir: 'share/lua/5.4')
