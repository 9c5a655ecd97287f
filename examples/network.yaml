# Six sites in a ring, with two fibers across it. Three routes from A to D share no fiber.
name: ring
sites:
  - {name: A, transponders: 12}
  - {name: B, transponders: 12}
  - {name: C, transponders: 12}
  - {name: D, transponders: 12}
  - {name: E, transponders: 12}
  - {name: F, transponders: 12}
fibers:
  - {a: A, b: B, km: 90}
  - {a: B, b: C, km: 110}
  - {a: C, b: D, km: 80}
  - {a: D, b: E, km: 120}
  - {a: E, b: F, km: 100}
  - {a: F, b: A, km: 130}
  - {a: A, b: D, km: 210}
  - {a: B, b: F, km: 140}
