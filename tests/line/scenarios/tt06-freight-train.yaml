about: TT-6. A freight train is refused the tramway route, by call-on too, and so is an unknown train
site: rokus
duration: 90
trams: {45101: {before: D, kind: freight}}
steps:
  - {at: 0, command: mode manual}
  - {at: 1, command: route D-TRAM}
  - {at: 2, command: call-on D-TRAM}
  - {at: 3, command: route C-TRAM}
  - {at: 5, command: mode automatic}
expect:
  - {from: 1, to: 2, sometime: {refused: "route D-TRAM: train 45101 is not a tram-train"}}
  - {from: 2, to: 3, sometime: {refused: "call-on D-TRAM: train 45101 is not a tram-train"}}
  - {from: 3, to: 4, sometime: {refused: "route C-TRAM: no train is described at C"}}
  - {from: 0, to: 90, always: {route.D-TRAM: idle, signal.D_T: dark}}
  - {at: 90, is: {tram.45101: rokus.ST}}
