about: IL-8. A cancelled route stays locked for 120 s, and keeps the line's direction meanwhile
site: bakto
duration: 140
trams: {7102: {before: A}, 7101: {before: algyo.K3}}
steps:
  - {at: 0, command: mode manual}
  - {at: 0, command: route A-BA}
  - {at: 0, hold: 7102}
  - {at: 10, command: cancel A-BA}
  - {at: 100, command: throw A1 straight}
expect:
  - {from: 10, to: 129.9, always: {route.A-BA: held, signal.A: stop, switch.A1: diverging, line.BA: out}}
  - {at: 131, is: {route.A-BA: idle, algyo.line.BA: out}}
