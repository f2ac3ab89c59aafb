about: "KY-1, AU-3: 24:01 belongs to the same service day, and follows the wall clock"
site: deak
start: 2026-03-02T23:58:00+01:00
duration: 130
keys: {K1: "1"}
departures:
  - {time: "24:01:00", line: "47", run: "1", to: Városház tér}
trams: {T1: P1}
steps:
  - {at: 5, touch: B.scheduled, key: K1}
  - {at: 20, clock_step: 60}
expect:
  - {at: 10, is: {display.seconds: 170}}
  - {at: 30, is: {display.seconds: 90}}
  - {from: 0, to: 114.5, always: {signal.B: stop}}
  - {at: 115.5, is: {signal.B: proceed}}
