; Times are minutes. The bank is open from 15 to 30, and the market until 25, so that one person
; cannot do both. There is no way between two places whose distance is not given.
(define (problem before-closing)
  (:domain errands)
  (:objects ada ben - person home bank market - place)
  (:init (at ada home) (at ben home) (= (speed ada) 100) (= (speed ben) 50)
         (= (distance home bank) 500) (= (distance home market) 1000)
         (= (distance market bank) 800)
         (at 15 (open bank)) (at 30 (not (open bank)))
         (open market) (at 25 (not (open market))))
  (:goal (and (visited bank) (visited market)))
  (:metric minimize (total-time)))
