about: A route locks the other track's trap switch at rest, and falls if that switch loses its position
site: bakto
duration: 40
trams: {7102: {before: A}}
steps:
  - {at: 0, command: mode manual}
  - {at: 0, hold: 7102}
  - {at: 0, command: throw A3 diverging}
  - {at: 5, command: route A-BA}
  - {at: 20, command: throw A3 diverging}
  - {at: 30, force: {A3.straight: false}}
expect:
  - {at: 4, is: {switch.A3: diverging}}
  - {at: 10, is: {signal.A: proceed, switch.A3: straight, switch.A2: diverging}}
  - {from: 20, to: 21, sometime: {refused: "throw A3 diverging: A3 is locked by A-BA"}}
  - {from: 30, to: 40, always: {signal.A: stop}}
