about: TT-6. The tramway route is withdrawn once its train turns out not to be a tram-train
site: nepkert
duration: 20
trams: {45102: {before: B, kind: freight, checked_in: false}}
steps:
  - {at: 0, command: check-in 45102 tram-train}
  - {at: 0, hold: 45102}
  - {at: 10, command: check-in 45102 other}
expect:
  - {at: 9, is: {signal.B: two_yellows}}
  - {from: 10, to: 20, always: {signal.B: stop, signal.B_T: dark}}
