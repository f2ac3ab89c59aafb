about: TT-1. The direction turns only once the line is empty and no exit route is set toward it
duration: 420
trams: {7102: {before: bakto.A}, 7101: {before: algyo.K3}}
steps:
  - {at: 0, command: algyo mode manual}
  - {at: 0, hold: 7102}
  - {at: 5, command: algyo turn BA}
  - {at: 10, command: algyo route K3-BA}
  - {at: 30, release: 7102}
  - {at: 100, command: algyo route A-II}
  - {at: 110, command: algyo turn BA}
  - {at: 290, command: algyo route K3-BA}
expect:
  - {from: 10, to: 11, sometime: {algyo.refused: "route K3-BA: the direction of BA is against it"}}
  - {from: 0, to: 200, always: {bakto.line.BA: out, algyo.line.BA: in, bakto.signal.AT1721: stop}}
  - {from: 0, to: 420, never: {bakto.line.BA: out, algyo.line.BA: out}}
  - {at: 312, is: {algyo.signal.K3: proceed, bakto.signal.AT1721: caution, bakto.signal.AT1722: stop}}
  - {at: 420, is: {tram.7102: algyo.II, tram.7101: bakto.BA1}}
