about: TT-4. A signal goes to stop in the scan in which its crossing stops proving closed
site: sarto
duration: 40
trams: {7102: {before: A}}
steps:
  - {at: 0, hold: 7102}
  - {at: 30, force: {SR2.closed: false}}
expect:
  - {at: 29, is: {signal.A: proceed}}
  - {from: 30, to: 40, always: {signal.A: stop, route.A-SK1: held}}
