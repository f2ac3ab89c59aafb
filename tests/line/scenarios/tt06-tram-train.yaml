about: TT-6. A tram-train gets two yellows and the T, and passes the signal that always shows stop
site: nepkert
duration: 90
trams: {7102: {before: B}}
steps:
  - {at: 0, command: stop B}
  - {at: 5, command: free B}
expect:
  - {at: 4, is: {signal.B_T: dark}}
  - {at: 9, is: {signal.B: two_yellows, signal.B_T: "on"}}
  - {from: 0, to: 90, never: {signal.B: stop, signal.B_T: "on"}, always: {signal.VT: stop}}
  - {at: 90, is: {tram.7102: gone}}
