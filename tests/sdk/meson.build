# The templates, with the project's warnings and sanitizers.
foreach kind, source : template_sources
  fixtures += shared_module('my_' + kind, source, name_prefix: '', dependencies: plugin_base,
    gnu_symbol_visibility: 'hidden', build_by_default: false)
endforeach
fixtures += templates
fixtures += shared_module('identities', 'identities.c', name_prefix: '', dependencies: plugin_base,
  build_by_default: false)
lua_tests += files('test_compatibility.lua', 'test_plugins_page.lua', 'test_prototypes.lua',
  'test_templates.lua', 'test_terms.lua')
