about: TT-2. With Mindszent, and when the machine fails, the dispatcher records line clear by voice
site: nepkert
duration: 60
trams: {45101: {before: K2, kind: freight}, 45102: {before: V1, kind: freight}}
steps:
  - {at: 0, command: mode manual}
  - {at: 0, force: {HMV.in.gives: false}}
  - {at: 1, command: route K2-MI}
  - {at: 2, command: ask-line-clear MINDSZENT}
  - {at: 3, command: line-clear MINDSZENT}
  - {at: 4, command: route K2-MI}
  - {at: 10, command: ask-line-clear HMV}
  - {at: 11, command: route V1-HMV}
  - {at: 12, command: line-clear HMV}
  - {at: 13, command: route V1-HMV}
expect:
  - {from: 1, to: 2, sometime: {refused: "route K2-MI: there is no line clear for MINDSZENT"}}
  - {from: 2, to: 3, sometime: {refused: "ask-line-clear MINDSZENT: line clear with MINDSZENT is by voice"}}
  - {from: 3, to: 4, sometime: {register: "line clear received for MINDSZENT, by voice"}}
  - {from: 11, to: 12, sometime: {refused: "route V1-HMV: there is no line clear for HMV"}}
  - {at: 60, is: {tram.45101: nepkert.MI, tram.45102: nepkert.HM, line_clear.MINDSZENT: none}}
