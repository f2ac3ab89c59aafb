about: TT-7, IL-8. A flicker of the throat does not pass for a called-on train's whole way in
site: kopancs
duration: 200
trams: {45101: {before: K2, kind: freight}, 7101: {before: C}}
steps:
  - {at: 0, command: mode manual}
  - {at: 0, hold: 7101}
  - {at: 0, hold: 45101}
  - {at: 1, command: call-on C-II}
  - {at: 2, command: execute}
  - {at: 60, force: {W1.clear: false}}
  - {at: 61, unforce: W1.clear}
  - {at: 70, command: throw SW1 diverging}
expect:
  - {at: 59, is: {signal.C: call_on}}
  - {from: 60.5, to: 179, always: {signal.C: stop, route.C-II: entered, switch.SW1: straight}}
  - {at: 182, is: {route.C-II: idle}}
