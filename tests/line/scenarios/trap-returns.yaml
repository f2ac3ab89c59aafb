about: A trap switch goes back to rest behind a train, in either mode
duration: 90
trams: {7102: {before: bakto.A}, 7101: {before: sarto.C}}
steps:
  - {at: 0, command: bakto mode manual}
  - {at: 1, command: bakto route A-BA}
expect:
  - {at: 8, is: {bakto.switch.A2: diverging, sarto.switch.A2: diverging}}
  - {at: 90, is: {bakto.switch.A2: straight, sarto.switch.A2: straight}}
