about: TT-7, TT-6. A train called on into an occupied track does not lend its number to the one there
site: kopancs
duration: 90
trams: {45101: {before: K2, kind: freight}, 7101: {before: C}}
steps:
  - {at: 0, command: mode manual}
  - {at: 1, command: call-on C-II}
  - {at: 2, command: execute}
expect:
  - {at: 90, is: {tram.7101: kopancs.W1, train.C: null}}
  - {from: 1, to: 90, always: {train.K2: 45101}}
