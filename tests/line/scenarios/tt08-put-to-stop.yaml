about: TT-8. A station signal, a call-on and a line's block signals go to stop at once
site: kopancs
duration: 60
steps:
  - {at: 0, command: mode manual}
  - {at: 1, command: route A-I}
  - {at: 1, command: call-on B-II}
  - {at: 2, command: execute}
  - {at: 10, command: stop A}
  - {at: 20, command: stop B}
  - {at: 30, command: stop KN}
  - {at: 31, command: check-in 7102 tram-train}
  - {at: 31, command: describe V1 7102}
  - {at: 32, command: route V1-KN}
  - {at: 50, command: free KN}
expect:
  - {at: 9, is: {signal.A: caution, signal.B: call_on, signal.AT1598: proceed, signal.AT1584: caution}}
  - {from: 10, to: 60, always: {signal.A: stop, route.A-I: held, restricted.A: true}}
  - {from: 20, to: 60, always: {signal.B: stop}}
  - {from: 30, to: 49, always: {signal.AT1598: stop, signal.AT1584: stop}}
  - {from: 32, to: 33, sometime: {refused: "route V1-KN: the dispatcher has put KN to stop"}}
  - {at: 51, is: {signal.AT1598: proceed}}
