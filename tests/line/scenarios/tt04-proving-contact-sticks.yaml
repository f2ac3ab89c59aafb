about: TT-4. A station crossing that goes on proving closed when it is told to open has failed
site: sarto
duration: 80
steps:
  - {at: 0, force: {SR2.closed: true}}
  - {at: 65, command: reset}
  - {at: 70, unforce: SR2.closed}
  - {at: 75, command: reset}
expect:
  - {from: 60, to: 74, always: {crossing.SR2: failed}}
  - {from: 65, to: 66, sometime: {refused: "reset: SR2 has a fault"}}
  - {at: 76, is: {crossing.SR2: open}}
