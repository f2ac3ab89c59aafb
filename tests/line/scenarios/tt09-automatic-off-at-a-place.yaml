about: TT-9. An equipment failure or a special operation ends automatic working at that place alone
site: algyo
duration: 40
steps:
  - {at: 1, force: {BIsm.stop.lit: false}}
  - {at: 5, command: mode automatic}
  - {at: 10, unforce: BIsm.stop.lit}
  - {at: 15, command: reset}
  - {at: 20, command: mode automatic}
  - {at: 25, command: force-throw SW4 diverging}
  - {at: 30, command: execute}
expect:
  - {from: 2.1, to: 19, always: {mode: manual, bakto.mode: automatic, signal.B: stop}}
  - {from: 5, to: 6, sometime: {refused: "mode automatic: BIsm has a fault"}}
  - {from: 20, to: 29, always: {mode: automatic}}
  - {at: 30, is: {mode: manual}}
