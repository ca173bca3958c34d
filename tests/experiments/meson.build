lua_tests += files('test_debrabant_lang.lua', 'test_peer_paper.lua', 'test_bornemann_thesis.lua',
  'test_ahmed_john_paper.lua')
