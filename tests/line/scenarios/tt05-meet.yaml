about: TT-5. The second train's entry signal waits until the first has been wholly in for 40 s
site: algyo
duration: 170
trams: {45102: {before: A, kind: freight}, 7101: {before: B}}
steps:
  - {at: 0, command: mode manual}
  - {at: 1, command: route A-I}
  - {at: 2, command: route B-IIIA}
  - {at: 110, command: route B-IIIA}
  - {at: 135, command: route B-IIIA}
expect:
  - {from: 2, to: 3, sometime: {refused: "route B-IIIA: the train on A-I has not stopped yet"}}
  - {at: 109, is: {tram.45102: algyo.I, route.A-I: idle}}
  - {from: 110, to: 111, sometime: {refused: "route B-IIIA: the train on A-I has not stopped yet"}}
  - {at: 156, is: {signal.B: caution}}
