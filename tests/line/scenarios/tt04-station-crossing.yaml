about: TT-4. A station crossing is closed and proved before the signal clears, and opens behind the train
site: sarto
duration: 70
trams: {7102: {before: A}}
steps:
  - {at: 0, hold: 7102}
  - {at: 30, release: 7102}
expect:
  - {from: 0.1, to: 19.9, always: {signal.A: stop, route.A-SK1: setting, crossing.SR2: closed}}
  - {at: 21, is: {signal.A: proceed}}
  - {from: 1, to: 70, never: {tram.7102: sarto.XA, crossing.SR2: open}}
  - {at: 55, is: {tram.7102: sarto.W, crossing.SR2: open}}
