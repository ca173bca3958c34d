lua_tests += files('test_peer.lua', 'test_controllers_and_transfers.lua')
c_tests += {
  'test_peer_weights': {'sources': files('test_peer_weights.c'), 'uses': peer},
  'test_controller_rules': {'sources': files('test_controller_rules.c')},
  'test_transfer_maps': {
    'sources': files('test_transfer_maps.c', '../../plugins/transfers/cubic.c'),
    'uses': declare_dependency(include_directories: '../../plugins/transfers'),
  },
}
