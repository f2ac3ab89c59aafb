about: TT-4. A failed crossing on the Mindszent line raises an alarm and holds no signal
site: nepkert
duration: 20
trams: {45101: {before: K2, kind: freight}}
steps:
  - {at: 0, command: mode manual}
  - {at: 1, force: {AS250.ok: false}}
  - {at: 2, command: line-clear MINDSZENT}
  - {at: 3, command: route K2-MI}
  - {at: 15, unforce: AS250.ok}
expect:
  - {from: 1, to: 2, sometime: {alarm: "crossing AS250 has failed: warn the crews"}}
  - {at: 7, is: {signal.K2: caution, crossing.AS250: failed}}
  - {at: 16, is: {crossing.AS250: in_order}}
