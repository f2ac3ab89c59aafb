about: TT-2. Line clear is asked and given by machine, is logged, and is good for one train
site: nepkert
duration: 200
trams: {45102: {before: V1, kind: freight}}
steps:
  - {at: 0, force: {HMV.in.gives: false}}
  - {at: 20, unforce: HMV.in.gives}
  - {at: 30, arrive: 45101, via: HMV, kind: freight}
expect:
  - {from: 1, to: 19, always: {line_clear.HMV: asked, signal.V1: stop}}
  - {from: 20, to: 21, sometime: {register: "line clear received from HMV, by machine"}}
  - {at: 24, is: {signal.V1: caution}}
  - {from: 30, to: 31, sometime: {alarm: HMV asks for line clear}}
  - {at: 60, is: {line_clear.HMV: none, tram.45102: nepkert.HM, tram.45101: gone}}
  - {from: 60, to: 200, sometime: {register: "line clear given to HMV, by machine, for train 45101"}}
  - {at: 150, is: {tram.45102: gone, tram.45101: nepkert.HM, line_clear.HMV: given}}
