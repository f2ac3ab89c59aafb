about: TT-9. With a failure on a line, neither end sends a train automatically
duration: 70
trams: {7101: {before: algyo.K3}, 7103: {before: bakto.C}}
steps:
  - {at: 0, force: {bakto.AS1735.ok: false, rokus.AS1760.ok: false}}
  - {at: 0, command: algyo stop K3}
  - {at: 0, command: bakto stop C}
  - {at: 1, command: algyo free K3}
  - {at: 1, command: bakto free C}
  - {at: 50, unforce: rokus.AS1760.ok}
  - {at: 51, command: rokus reset}
expect:
  - {from: 0, to: 50, always: {bakto.route.C-RB2: idle, bakto.mode: automatic, rokus.mode: automatic}}
  - {from: 0, to: 70, always: {algyo.route.K3-BA: idle}}
  - {at: 55, is: {bakto.route.C-RB2: cleared}}
