about: TT-11. A block that the dispatcher declares failed has failed at both ends, until it is reset
site: bakto
duration: 50
trams: {7101: {before: algyo.K3}}
steps:
  - {at: 0, command: block-failed BA}
  - {at: 0, command: algyo mode manual}
  - {at: 1, command: algyo line-clear BA}
  - {at: 2, command: algyo turn BA}
  - {at: 3, command: algyo route K3-BA}
  - {at: 10, command: reset}
  - {at: 11, command: algyo route K3-BA}
expect:
  - {from: 1, to: 2, sometime: {algyo.refused: "line-clear BA: the direction of BA is against it"}}
  - {from: 3, to: 4, sometime: {algyo.refused: "route K3-BA: the block of BA has failed: trains leave on call-on, at station distance"}}
  - {at: 33, is: {algyo.signal.K3: proceed}}
