about: TT-14. A repeater follows its main signal, but repeats neither a call-on nor a dead lamp
site: algyo
duration: 60
steps:
  - {at: 0, command: mode manual}
  - {at: 1, command: route B-IIIA}
  - {at: 1, command: call-on C-I}
  - {at: 2, command: execute}
  - {at: 1, command: route D-III}
  - {at: 30, command: cancel B-IIIA}
  - {at: 40, force: {D.caution.lit: false}}
expect:
  - {at: 20, is: {signal.B: stop, signal.BIsm: stop}}
  - {at: 25, is: {signal.B: proceed, signal.BIsm: proceed, signal.D: caution, signal.DIsm: proceed}}
  - {at: 25, is: {signal.C: call_on, signal.CIsm: stop}}
  - {from: 0, to: 60, never: {signal.B: stop, signal.BIsm: proceed}}
  - {from: 40, to: 60, always: {signal.DIsm: stop}}
