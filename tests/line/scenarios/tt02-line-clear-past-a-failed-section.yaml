about: TT-2, TT-7. A failed track circuit toward a neighbour is passed on voice line clear and call-on
site: nepkert
duration: 60
trams: {45102: {before: V1, kind: freight}}
steps:
  - {at: 0, force: {HM.clear: false}}
  - {at: 0, command: mode manual}
  - {at: 1, command: ask-line-clear HMV}
  - {at: 2, command: line-clear HMV}
  - {at: 3, command: route V1-HMV}
  - {at: 4, command: call-on V1-HMV}
  - {at: 5, command: execute}
expect:
  - {from: 1, to: 2, sometime: {refused: "ask-line-clear HMV: HM is occupied"}}
  - {from: 3, to: 4, sometime: {refused: "route V1-HMV: HM is occupied"}}
  - {at: 9, is: {signal.V1: call_on}}
  - {at: 60, is: {tram.45102: nepkert.HM}}
