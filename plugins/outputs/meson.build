deflate = dependency('libdeflate')
# The scripts are joined in this order.
page = custom_target('page', output: 'page.c', capture: true,
  input: files('report/page/page.html', 'report/page/page.css', 'report/page/data.js',
    'report/page/axes.js', 'report/page/charts.js', 'report/page/curves.js', 'report/page/maps.js',
    'report/page/viewer.js', 'report/page/main.js'),
  command: [find_program('report/embed'), '@INPUT@'])
writing = static_library('writing', 'files.c', 'text.c', dependencies: [plugin_base, glib],
  gnu_symbol_visibility: 'hidden')

foreach name, needs : {
  'csv': {'sources': 'csv.c'},
  'report': {'uses': deflate, 'sources': [page, 'report/report.c', 'report/album.c', 'report/json.c',
    'report/picture.c', 'report/raster.c', 'report/ribbon.c', 'report/sampler.c', 'report/section.c',
    'report/series.c']},
  'vtu': {'uses': deflate, 'sources': ['vtu/vtu.c', 'vtu/data_array.c', 'vtu/grid.c', 'vtu/lattice.c']},
}
  plugins += shared_module(name, needs['sources'], link_with: writing, kwargs: plugin_defaults,
    dependencies: [plugin_base, glib, needs.get('uses', [])], install_dir: home / 'plugins/outputs')
endforeach
