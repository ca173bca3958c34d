# GLib aborts when memory runs out. Whatever links to this `glib` has its calls of the functions below
# sent to allocation.c by the linker, and so to rothe/memory.h.
glib_library = dependency('glib-2.0', version: '>=2.72', include_type: 'system')
wrapped = []
foreach name : ['malloc', 'malloc0', 'malloc_n', 'malloc0_n', 'realloc', 'realloc_n', 'memdup2', 'free',
                'array_append_vals', 'array_set_size', 'array_sized_new', 'array_sort', 'ptr_array_add',
                'qsort_with_data', 'hash_table_insert', 'hash_table_add', 'string_set_size',
                'string_append_len', 'bytes_new']
  wrapped += '-Wl,--wrap=g_' + name
endforeach
glib = declare_dependency(dependencies: glib_library, link_args: wrapped,
  link_with: static_library('allocation', 'allocation.c', dependencies: [sdk, glib_library],
    gnu_symbol_visibility: 'hidden'))
