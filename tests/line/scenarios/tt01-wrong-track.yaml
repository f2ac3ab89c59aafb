about: TT-1. A train runs on the other track of the double line, whose direction then returns
site: bakto
duration: 330
trams: {7101: {before: C}}
steps:
  - {at: 0, command: mode manual}
  - {at: 1, command: route C-RB1}
  - {at: 5, command: turn RB1}
  - {at: 20, command: route C-RB1}
expect:
  - {from: 1, to: 2, sometime: {refused: "route C-RB1: the direction of RB1 is against it"}}
  - {at: 25, is: {signal.C: proceed, line.RB1: out, rokus.signal.AT1756a: stop}}
  - {from: 25, to: 330, sometime: {tram.7101: rokus.RB1A, rokus.signal.C: two_yellows}}
  - {at: 330, is: {tram.7101: gone, rokus.line.RB1: out, rokus.signal.AT1756a: caution}}
