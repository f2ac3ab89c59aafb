about: TT-1. Block signals show stop, caution and clear behind a train, and keep the next one off it
site: rokus
duration: 330
trams: {7102: {before: VT}}
steps:
  - {at: 0, command: bakto mode manual}
  - {at: 40, arrive: 7104, via: TIN}
expect:
  - {at: 21, is: {signal.VT: proceed, signal.AT1756a: caution, signal.AT1753b: stop}}
  - {at: 170, is: {tram.7102: rokus.RB1B, signal.AT1756a: stop}}
  - {from: 80, to: 170, sometime: {signal.VT: caution, tram.7102: rokus.RB1B}}
  - {from: 40, to: 330, never: {tram.7102: rokus.RB1A, route.VT-RB1: cleared}}
  - {at: 330, is: {tram.7102: rokus.RB1B, tram.7104: rokus.RB1A, signal.AT1756a: stop}}
