# yaml-language-server: $schema=../site.schema.json
#
# The remote-controlled end of Szeged-Rókus: the link to the tramway, and the double track to Baktó.
#
#  <--> ROKUS | ST |B> -----------o-----o--------- <D| RB2A |AT1756b> <AT1753a| RB2B --> left track
#                         SW1   /   SW2  \
#  <-- <KT| TOUT ----o---------'    W     '------- <C| RB1A |AT1756a> <AT1753b| RB1B --> right track
#  -->   TIN |VT> --'  SW3                   SR1       AS1760                   AS1751
version: 1
name: rokus
title: Szeged-Rókus
modes: [automatic, manual]
longest_tram_m: 400

assumed:
  - The whole throat. The annexes give only SR1 (1769+28) and the names B, C, D, KT and VT.
  - C and D stand at 1767+50, C on the right track.
  - One track, taken as the left one, leads on to the station, so every move on it needs line clear.
  - The track circuits' names and joints, the wiring, and all times but call_on_s.

times:
  hold_s: 120     # IL-8, at 100 km/h
  call_on_s: 90   # TT-7
  entry_s: 600
  lead_s: 30      # time for a crossing to close before the train is due out
  late_s: 3600

sections:
  W: {}
  ST: {open_line: true}
  TIN: {open_line: true}
  TOUT: {open_line: true}
  RB1A: {open_line: true}
  RB1B: {open_line: true}
  RB2A: {open_line: true}
  RB2B: {open_line: true}
switch_area: [W]

tracks:
  - [ROKUS, ST 500, B>, W 120, SW1.straight]
  - [out, line 30, <KT, TOUT 120, W 30, SW3.straight]
  - [in, TIN 120, VT>, W 30, SW3.diverging]
  - [SW3.tip, W 60, SW1.diverging]
  - [SW1.tip, W 40, SW2.tip]
  - [SW2.straight, W 260, <D, RB2A 1295, AT1756b>, <AT1753a, RB2B 1027, RB2]
  - [SW2.diverging, W 260, <C, RB1A 1295, AT1756a>, <AT1753b, RB1B 1027, RB1]
rows: {ST: 0, RB2A: 0, TOUT: 1, RB1A: 1, TIN: 2}

switches:
  SW1: {kind: motor, protected_by: [W]}
  SW2: {kind: motor, protected_by: [W]}
  SW3: {kind: motor, protected_by: [W]}

signals:
  B: {aspects: [proceed, caution, call_on]}
  VT: {aspects: [proceed, caution, call_on]}
  AT1756a: {aspects: [proceed, caution]}
  AT1756b: {aspects: [proceed, caution]}
  AT1753a: {aspects: [proceed, caution]}
  AT1753b: {aspects: [proceed, caution]}
  C: {aspects: [proceed, caution, two_yellows, call_on]}
  D: {aspects: [proceed, caution, two_yellows, call_on]}
  C_T: {kind: indicator}
  D_T: {kind: indicator}
  KT: {kind: fixed}

routes:
  VT-RB1:
    signal: VT
    sections: [W, RB1A]
    switches: {SW3: diverging, SW1: diverging, SW2: diverging}
    call_on: true
  VT-RB2:
    signal: VT
    sections: [W, RB2A]
    switches: {SW3: diverging, SW1: diverging, SW2: straight}
    call_on: true
  B-RB1:
    signal: B
    sections: [W, RB1A]
    switches: {SW1: straight, SW2: diverging}
    call_on: true
  B-RB2:
    signal: B
    sections: [W, RB2A]
    switches: {SW1: straight, SW2: straight}
    call_on: true
  C-TRAM:
    signal: C
    aspect: two_yellows
    sections: [W, TOUT]
    switches: {SW2: diverging, SW1: diverging, SW3: straight}
    call_on: true
  D-TRAM:
    signal: D
    aspect: two_yellows
    sections: [W, TOUT]
    switches: {SW2: straight, SW1: diverging, SW3: straight}
    call_on: true
  C-ST:
    signal: C
    sections: [W, ST]
    switches: {SW2: diverging, SW1: straight}
    call_on: true
  D-ST:
    signal: D
    sections: [W, ST]
    switches: {SW2: straight, SW1: straight}
    call_on: true

mainline:
  lines:
    RB1: {neighbour: bakto, sections: [RB1A, RB1B], usually: out}
    RB2: {neighbour: bakto, sections: [RB2A, RB2B], usually: in}
  neighbours:
    ROKUS: {by: machine}
  crossings:
    SR1: {kind: station, sections: [W]}
    AS1760: {kind: open_line, sections: [RB1A, RB2A]}
    AS1751: {kind: open_line, sections: [RB1B, RB2B]}
  tramway: {C-TRAM: C_T, D-TRAM: D_T}
  automatic: [VT-RB1, B-RB1, C-TRAM, C-ST, D-TRAM, D-ST]
  stops: [TIN, ST]
