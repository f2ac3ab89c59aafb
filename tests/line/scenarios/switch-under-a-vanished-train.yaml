about: IL-3. A route that needs a switch where a train may have vanished is refused, and not left waiting
site: kopancs
duration: 20
steps:
  - {at: 1, force: {WB.clear: false}}
  - {at: 2, command: force-throw SW2 diverging}
  - {at: 3, command: execute}
  - {at: 6, unforce: WB.clear}
  - {at: 10, command: route A-I}
expect:
  - {from: 10, to: 11, sometime: {refused: "route A-I: WB has a fault"}}
