# What `rothe new` starts from. The file `headers` says where the SDK is, seen from its own folder.
template_sources = {}
template_files = files('meson.build.in')
foreach kind : ['integrator', 'controller', 'estimator', 'marker', 'refiner', 'transfer', 'solver',
                'preconditioner', 'output']
  template_sources += {kind: files(kind + '.c')}
  template_files += template_sources[kind]
endforeach

# The build tree has them at its top, beside the library.
templates = custom_target('templates', input: template_files, output: 'copied', build_by_default: true,
  command: [find_program('copy'), '@OUTPUT@', meson.project_build_root() / 'templates',
            meson.project_source_root() / 'sdk', '@INPUT@'])

# A relative path lets the installed tree be moved.
to_prefix = get_option('prefix')
if not home.startswith('/')
  to_prefix = '..'
  foreach part : home.split('/')
    to_prefix = to_prefix / '..'
  endforeach
endif
install_data(template_files, install_dir: home / 'templates')
configure_file(output: 'headers', capture: true, install_dir: home / 'templates',
  command: ['echo', to_prefix / get_option('includedir')])
