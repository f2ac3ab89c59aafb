about: TT-4. A station crossing that does not close has failed. Only a call-on goes past, after its time to close
site: sarto
duration: 200
trams: {7102: {before: A}}
steps:
  - {at: 0, force: {SR2.closed: false}}
  - {at: 70, command: route A-SK1}
  - {at: 80, command: call-on A-SK1}
  - {at: 81, command: execute}
expect:
  - {from: 60, to: 61, sometime: {fault: crossing SR2 has failed}}
  - {at: 65, is: {crossing.SR2: failed, mode: manual, route.A-SK1: idle}}
  - {from: 70, to: 71, sometime: {refused: "route A-SK1: SR2 has a fault"}}
  - {from: 0, to: 140, always: {signal.A: stop}}
  - {at: 142, is: {signal.A: call_on}}
  - {at: 200, is: {tram.7102: sarto.W}}
