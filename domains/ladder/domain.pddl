; Required concurrency: a ladder is steady only while someone holds it, so no plan has its steps
; one after another.
(define (domain ladder)
  (:requirements :typing :durative-actions)
  (:types person window)
  (:predicates (free ?p - person) (steady) (unheld) (clean ?w - window))

  (:durative-action hold
    :parameters (?p - person)
    :duration (= ?duration 10)
    :condition (and (at start (free ?p)) (at start (unheld)))
    :effect (and (at start (and (not (free ?p)) (not (unheld)) (steady)))
                 (at end (and (free ?p) (unheld) (not (steady))))))

  (:durative-action wash
    :parameters (?p - person ?w - window)
    :duration (= ?duration 4)
    :condition (and (at start (free ?p)) (over all (steady)))
    :effect (and (at start (not (free ?p))) (at end (free ?p)) (at end (clean ?w)))))
