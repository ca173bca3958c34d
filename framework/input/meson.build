framework_sources += files(
  'gmsh.c',
  'gmsh_elements.c',
  'gmsh_sections.c',
  'scanner.c',
  'text.c',
)
