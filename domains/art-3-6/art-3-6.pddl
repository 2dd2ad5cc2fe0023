(define (problem art-3-6)
  (:domain art-3-6)
  (:init (i5) (i3) (i4) (i9) (i1) (i7) (i2) (i8) (i0) (i6))
  (:goal (and (g5) (g2) (g0) (g8) (g9) (g1) (g4) (g6) (g3) (g7))))
