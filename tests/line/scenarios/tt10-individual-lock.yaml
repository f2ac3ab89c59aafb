about: TT-10. A switch that is locked individually moves for nothing, but routes over it as it lies are set
site: algyo
duration: 50
steps:
  - {at: 0, command: mode manual}
  - {at: 1, command: lock SW4}
  - {at: 2, command: route A-I}
  - {at: 3, command: throw SW4 diverging}
  - {at: 4, command: force-throw SW4 diverging}
  - {at: 5, command: route A-II}
  - {at: 6, command: cancel A-II}
  - {at: 20, command: unlock SW4}
  - {at: 21, command: route A-I}
expect:
  - {from: 2, to: 3, sometime: {refused: "route A-I: SW4 is locked individually"}}
  - {from: 4, to: 5, sometime: {refused: "force-throw SW4 diverging: SW4 is locked individually"}}
  - {at: 5.5, is: {route.A-II: setting}}
  - {from: 1, to: 19, always: {switch.SW4: straight, restricted.SW4: true}}
  - {at: 50, is: {signal.A: caution, switch.SW4: diverging}}
