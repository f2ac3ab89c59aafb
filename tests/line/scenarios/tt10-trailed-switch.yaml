about: TT-10. A train passes a signal at stop and trails a switch, which bars routes until it is cleared
site: nepkert
duration: 90
trams: {7102: {before: V1}}
steps:
  - {at: 0, command: mode manual}
  - {at: 0, command: throw SW5 diverging}
  - {at: 5, pass_signal: 7102}
  - {at: 60, command: reset-section W5}
  - {at: 61, command: execute}
  - {at: 62, command: call-on C-II}
  - {at: 63, command: throw SW5 diverging}
  - {at: 70, command: reset}
  - {at: 71, command: route C-II}
expect:
  - {from: 5, to: 30, sometime: {fault: switch SW5 has been trailed}}
  - {from: 62, to: 63, sometime: {refused: "call-on C-II: SW5 has a fault"}}
  - {from: 63, to: 64, sometime: {refused: "throw SW5 diverging: SW5 has a fault"}}
  - {at: 80, is: {signal.C: caution}}
