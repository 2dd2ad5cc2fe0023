; One holds the ladder while the other washes both windows.
(define (problem two-windows)
  (:domain ladder)
  (:objects ada ben - person attic landing - window)
  (:init (free ada) (free ben) (unheld))
  (:goal (and (clean attic) (clean landing)))
  (:metric minimize (total-time)))
