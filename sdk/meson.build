sdk = declare_dependency(include_directories: '.')
install_subdir('rothe', install_dir: get_option('includedir'))
subdir('templates')
